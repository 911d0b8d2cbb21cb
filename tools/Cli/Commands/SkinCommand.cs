using System.CommandLine;
using Lims.Cli.Terminal;
using Lims.Contracts;
using Lims.Contracts.Protocols;
using Lims.Offline;

namespace Lims.Cli.Commands;

internal static class SkinCommand
{
    private static readonly Argument<string[]> Files =
        new("FILE") { Description = "DC recordings at rest, against a site that is surely short-circuited", Arity = ArgumentArity.OneOrMore };
    private static readonly Option<string[]> Sites =
        new("--site") { Description = "A lead and how its skin was prepared, as in F3=scratched; may be repeated", Required = true };
    private static readonly Option<double> Limit =
        new("--limit") { Description = "A site counts as short-circuited below this many mV", DefaultValueFactory = _ => 10 };

    public static Command Create() => new Command("skin", "Compare skin preparations by the potential that they leave (no server needed)")
        .With(Files, Sites, Limit, Common.OptionalProtocol).WithReading()
        .Does(Run, "rig skin day1-*.bdf --site F3=scratched --site F4=punctured --site C3=none");

    private static Dictionary<string, string> Prepared(IEnumerable<string> typed)
    {
        var prepared = new Dictionary<string, string>(StringComparer.OrdinalIgnoreCase);
        foreach (var site in typed)
        {
            if (site.Split('=', StringSplitOptions.TrimEntries) is not [[_, ..] lead, [_, ..] how] || !prepared.TryAdd(lead, how))
                throw new UsageException($"--site takes each lead once, as in F3=scratched, not {Words.Quote(site)}.");
        }
        return prepared;
    }

    private static void Run(Call call)
    {
        if (!(call.Get(Limit) > 0)) throw new UsageException("--limit must be above 0.");
        var (protocol, prepared) = ((DcProtocol)DcCommands.Protocol(call).Settings(), Prepared(call.Need(Sites)));
        var found = LocalTests.OnSkin(protocol, call.Need(Files).Select(file => call.OpenRecording(file)), prepared, call.Get(Limit));
        call.Output.Answer(found, () =>
        {
            call.Output.Table(
                ["Preparation", "Sites", "Short-circuited", "Potential (mV)", "SD", "Median slow power (µV²)"],
                found.Preparations.Select(mean => new object[]
                {
                    mean.Preparation, mean.Sites, mean.ShortCircuited, $"{mean.Millivolts:0.0}", $"{mean.Sd:0.0}", $"{mean.MedianSlowPower:0.#}",
                }));
            if (found.Correlation is { } rho)
                call.Output.Line($"Over all sites, slow power follows the potential's size with a rank correlation of {rho:0.00}.");
        });
    }
}
