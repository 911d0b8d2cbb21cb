using System.Security.Cryptography.X509Certificates;
using Lims.Contracts;
using Lims.Contracts.Trail;
using Lims.Reporting.Core.Audit;
using Lims.Tests.Released;

namespace Lims.Tests.Analysis;

public class StampTests
{
    private static readonly EventLink Stamped = new("acquisition.study.0/2", Hashes.OfLines("a plan"));

    private static X509Certificate2Collection RootsOf(OpenSslAuthority authority) => Stamps.Authorities([File.ReadAllText(authority.Root)]);

    [Theory]
    [InlineData("nothing", null), InlineData("time", "says otherwise"), InlineData("event", "not an authority's signature")]
    [InlineData("token", "Its token is not"), InlineData("authority", "not a trusted authority"), InlineData("base64", "cannot be read")]
    public async Task A_stamp_by_openssl_holds_until_something_is_changed(string changed, string? words)
    {
        await using var authority = await OpenSslAuthority.Make("Test authority");
        await using var other = await OpenSslAuthority.Make("Test authority");
        var token = await (changed == "authority" ? other : authority).Token(Stamped.Hash);
        var stamp = Stamps.Of(Stamped, token, []);
        token[^5] ^= 1;
        stamp = changed switch
        {
            "time" => stamp with { Time = "2020-01-01T00:00:00Z" },
            "event" => stamp with { Of = Stamped with { Hash = Hashes.OfLines("another plan") } },
            "token" => stamp with { Token = Convert.ToBase64String(token) },
            "base64" => stamp with { Token = "?" },
            _ => stamp,
        };

        var fault = Stamps.Fault(stamp, RootsOf(authority));
        if (words is null) Assert.Null(fault);
        else Assert.Contains(words, fault);
    }

    [Fact]
    public void A_key_is_not_taken_for_an_authority() =>
        Assert.Contains("not a certificate", Refusal(() => Stamps.Authorities([File.ReadAllText(Releases.File("1.0", "seal.public.pem"))])));
}
