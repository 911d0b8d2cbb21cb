using System.CommandLine;
using Lims.Cli.Terminal;
using Lims.Simulators.Heads;

namespace Lims.Cli.Commands;

/// <summary>The options that describe a simulated head.</summary>
internal static class HeadOptions
{
    public const double PlantedMicrovolts = 25;

    private static readonly Option<bool> Response = new("--response") { Description = "Plant a response to the field" };
    private static readonly Option<bool> Phantom = new("--phantom") { Description = "No brain: 1 µV of noise, large spikes, and pickup off its frequency" };
    private static readonly Option<bool> Dc = new("--dc") { Description = "DC-coupled: offsets, drift, a skin potential, shifts and slow transients" };
    private static readonly Option<uint?> Seed = new("--seed") { Description = "The same seed gives the same head" };

    public static Symbol[] All => [Response, Phantom, Dc, Seed];

    public static ulong AnySeed => (ulong)Random.Shared.NextInt64(1L << 40);

    public static string Describe(Call call) =>
        $"a {(call.Get(Phantom) ? "phantom" : call.Get(Dc) ? "DC-coupled head" : "head")} with {(call.Get(Response) ? "a" : "no")} planted response";

    public static HeadSettings Read(Call call, ulong defaultSeed, bool dc = false)
    {
        var head = dc || call.Get(Dc) ? HeadSettings.DcCoupled : new();
        if (call.Get(Phantom)) head = HeadSettings.Phantom;
        return head with { Seed = call.Get(Seed) ?? defaultSeed, FieldResponse = call.Get(Response) ? PlantedMicrovolts : 0 };
    }
}
