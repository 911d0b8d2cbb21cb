using Lims.Contracts;
using Lims.Contracts.Trail;
using Lims.Hosting.Access;
using Lims.Reporting.Console.Parts;
using Lims.Reporting.Core.Rows;
using Lims.Reporting.Ledgers;

namespace Lims.Reporting.Console.Access;

/// <param name="Link">Of the invitation that was just made.</param>
public sealed record PeopleView(IReadOnlyList<Remark> Invitations, Proof Wanted, string? Link);

/// <summary>Lets the owner of a local installation bring in colleagues, since nobody approves their own work.</summary>
internal static class PeopleRoutes
{
    public static void Map(WebApplication app)
    {
        app.MapGet("/people", (Visitor visitor, Identification who, Ledger ledger) => Page(visitor, who, ledger, link: null)).Like(Rights.People);
        app.MapPost("/people", Invite).Like(Rights.People);
    }

    public static bool MayInvite(this Visitor visitor) => LocalIssuer.IsOwner(visitor.Context.User);

    private static async Task<IResult> Page(Visitor visitor, Identification who, Ledger ledger, string? link)
    {
        var invitations = (await ledger.InStream(Streams.People, visitor.Cancel)).Select(Remark.Of).Reverse();
        return Views.Page<PeoplePage, PeopleView>(new([.. invitations], who.Wanted, link));
    }

    private static async Task<IResult> Invite(Visitor visitor, Identification who, Ledger ledger)
    {
        var request = new V1.InviteRequest { Name = visitor.Field("name"), Roles = { visitor.All("role") } };
        var invitation = await who.Vouching(() => new V1.People.PeopleClient(visitor.To(Services.Reporting)).InviteAsync(request).ResponseAsync);
        var address = visitor.Context.Request;
        return await Page(visitor, who, ledger, $"{address.Scheme}://{address.Host}{SignIn.Path}#{invitation.Token}");
    }
}
