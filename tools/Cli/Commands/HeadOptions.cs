using System.CommandLine;
using Lims.Cli.Terminal;
using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Simulators.Heads;

namespace Lims.Cli.Commands;

/// <summary>The options that describe a simulated head.</summary>
internal static class HeadOptions
{
    public const double PlantedMicrovolts = 25;
    private const double WaveMicrovolts = 12, AlphaDropPercent = 70;

    private static readonly Option<bool> Response = new("--response") { Description = "Plant a response to the field" };
    private static readonly Option<string> Kind =
        new("--kind") { Description = "Plant a response of this kind: wave, burst (as --response does) or alphaDrop" };
    private static readonly Option<bool> Phantom = new("--phantom") { Description = "No brain: 1 µV of noise, large spikes, and pickup off its frequency" };
    private static readonly Option<bool> Dc = new("--dc") { Description = "DC-coupled: offsets, drift, a skin potential, shifts and slow transients" };
    private static readonly Option<uint?> Seed = new("--seed") { Description = "The same seed gives the same head" };

    public static Symbol[] All => [Response, Kind, Phantom, Dc, Seed];

    public static ulong AnySeed => (ulong)Random.Shared.NextInt64(1L << 40);

    public static string Describe(Call call) =>
        $"a {(call.Get(Phantom) ? "phantom" : call.Get(Dc) ? "DC-coupled head" : "head")} with {(KindOf(call) is null ? "no" : "a")} planted response";

    public static HeadSettings Read(Call call, ulong defaultSeed, bool dc = false)
    {
        var head = dc || call.Get(Dc) ? HeadSettings.DcCoupled : new();
        if (call.Get(Phantom)) head = HeadSettings.Phantom;
        var size = KindOf(call) switch { null => 0, ResponseKind.Burst => PlantedMicrovolts, ResponseKind.Wave => WaveMicrovolts, _ => AlphaDropPercent };
        return head with { Seed = call.Get(Seed) ?? defaultSeed, FieldResponse = size, ResponseKind = KindOf(call) ?? head.ResponseKind };
    }

    private static ResponseKind? KindOf(Call call) =>
        call.Get(Kind) is { } kind ? Json.Choice<ResponseKind>(kind.Replace("-", ""), "--kind") : call.Get(Response) ? ResponseKind.Burst : null;
}
