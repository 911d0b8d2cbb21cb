using CsCheck;
using Lims.Contracts;
using Lims.Contracts.Protocols;

namespace Lims.Tests.Contracts;

public class ProtocolTests
{
    private static int LineOf(string text) => Recordings.Electric.Source.Split(text)[0].Split('\n').Length;

    [Fact]
    public void The_built_in_protocols_are_valid_and_named_as_their_files() =>
        Assert.All(BuiltInProtocols.Names, name => Assert.Equal(name, BuiltInProtocols.Named(name).Name));

    [Theory]
    [InlineData("delaySamples: 5", "delaySampels: 5", "use 'delaySamples'")]
    [InlineData("dimension: 5", "dimension: five", "a whole number")]
    [InlineData("radius: 0.15", "radius: 15", "between 0.001 and 1")]
    [InlineData("bandPassHz: [0.5, 35]", "bandPassHz: [0.5, 200]", "below 150 Hz")]
    [InlineData("controlSeconds: 5", "controlSeconds: 2.5", "overlaps")]
    [InlineData("windowSamples: 30", "windowSamples: 20", "at least 22")]
    [InlineData("lastPoint: 122", "lastPoint: 290", "after the epoch")]
    [InlineData("{ measure: D }", "{ measure: L }", "R or D")]
    [InlineData("[O1, O2,", "[O1, o1,", "twice")]
    public void A_mistake_is_refused_with_its_line(string right, string wrong, string hint)
    {
        var message = Refusal(() => Edited("electric-2009", (right, wrong)));
        Assert.Contains($"line {LineOf(right)}:", message);
        Assert.Contains(hint, message);
    }

    [Fact]
    public void The_hash_follows_the_settings_and_not_their_spelling()
    {
        Assert.Equal(Recordings.Electric.Hash, Edited("electric-2009", ("radius: 0.15", "Radius: 0.150 # note"), ("\n", "\r\n")).Hash);
        Assert.NotEqual(Recordings.Electric.Hash, Edited("electric-2009", ("radius: 0.15", "radius: 0.16")).Hash);
    }

    [Fact]
    public void Deep_nesting_is_refused_before_it_can_exhaust_the_stack() =>
        Assert.Contains("nested", Refusal(() => FrozenProtocol.From("a: " + new string('[', 900) + new string(']', 900))));

    [Fact]
    public void A_damaged_protocol_is_read_or_refused_and_nothing_else()
    {
        var source = Recordings.Electric.Source;
        Gen.Select(Gen.Int[0, source.Length - 9], Gen.Int[0, 8], Gen.String[Gen.Char[" \n\t:-[]{},#&*!|>'\"0e.?"], 0, 3]).Seeded().Sample(
            (at, cut, insert) => Record.Exception(() => FrozenProtocol.From(source.Remove(at, cut).Insert(at, insert))) is null or RefusedException,
            iter: 1500, threads: 1);
    }
}
