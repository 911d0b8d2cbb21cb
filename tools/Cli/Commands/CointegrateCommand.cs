using System.CommandLine;
using Lims.Cli.Terminal;
using Lims.Contracts;
using Lims.Contracts.Protocols;
using Lims.Offline;

namespace Lims.Cli.Commands;

internal static class CointegrateCommand
{
    private static readonly Argument<string> File = new("AVERAGES") { Description = "A table with a header of lead names, then one row for each sample" };

    public static Command Create() =>
        new Command("cointegrate", "Find orders of integration and cointegration factors of averages (no server needed)") { File, Common.OptionalProtocol }
            .Does(Run, "cointegrate averages.csv");

    private static void Run(Call call)
    {
        var protocol = FrozenProtocol.SettingsOf(Common.ProtocolSource(call.Get(Common.OptionalProtocol) ?? "rf-erp-2010"));
        var settings = (protocol as ErpProtocol)?.Cointegration ?? throw new RefusedException($"Protocol {protocol.Name} is not one of cointegration.");
        var (found, summary) = LocalTests.Cointegrate(Common.Existing(call.Need(File)), settings);
        call.Output.Answer(found, () =>
        {
            call.Output.Describe(found);
            call.Output.Warnings(found.Warnings!);
            call.Output.Line(summary);
        });
    }
}
