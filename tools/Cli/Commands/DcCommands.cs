using System.CommandLine;
using Lims.Cli.Remote;
using Lims.Cli.Terminal;
using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Offline;
using Lims.Reporting.Core.Results;

namespace Lims.Cli.Commands;

internal static class DcCommands
{
    private static readonly Option<bool> Record = new("--record") { Description = "Enter the figures in the rig's record; without this, no server is needed" };

    public static Command Analyse() => new Command("dc", "Analyse DC-EEG: offsets, drift, contact, shifts, transients, seizures (no server needed)")
        .With(Common.File, Common.OptionalProtocol, Common.ReportFolder).WithReading()
        .Does(Run, "dc night.bdf --out results", "dc night.vhdr --events seizures.tsv --protocol mine.yaml");

    public static Command Bench(BenchKind kind, string description) =>
        new Command(kind.Name(), description) { Common.File, Common.OptionalProtocol, Record }.WithReading()
            .Does(call => Test(call, kind), $"rig {kind.Name()} bench.bdf --record");

    public static FrozenProtocol Protocol(Call call)
    {
        var protocol = Common.LocalProtocol(call.Get(Common.OptionalProtocol) ?? "dc-eeg");
        return protocol.Settings() is DcProtocol ? protocol : throw new RefusedException($"Protocol {protocol.Name} is not one of DC-EEG.");
    }

    private static void Run(Call call)
    {
        using var analysis = LocalAnalysis.Run(call.OpenRecording(call.Need(Common.File)), Protocol(call), new());
        var result = AnalysisResult.From(analysis.History);
        if (result.Dc is not { } found) throw new RefusedException(result.Summary);
        result = result with { Report = call.Get(Common.ReportFolder) is { } folder ? Common.Folder(folder).Save(analysis) : null };
        call.Output.Answer(
            new
            {
                result.Id,
                result.Simulated,
                result.Summary,
                result.Warnings,
                result.Report,
                found.Channels,
                found.Resets,
                found.Saturation,
                found.Contact,
                found.Shifts,
                found.Seizures,
                found.Transients,
                found.Skipped,
                found.Averages,
                found.Spectrum,
            },
            () => call.Output.Describe(result));
    }

    private static async Task Test(Call call, BenchKind kind)
    {
        var tested = LocalTests.OnBench(kind, (DcProtocol)Protocol(call).Settings(), call.OpenRecording(call.Need(Common.File)));
        if (call.Get(Record))
        {
            using var lims = await Connection.Open(call.Cancel);
            await lims.Rig.RecordBenchTestAsync(Replies.As<V1.BenchTest>(tested));
        }
        call.Output.Answer(tested, () =>
        {
            call.Output.Table(["Channel", "What", "Value", "Limit", ""], tested.Figures.Select(f => new[]
            {
                f.Channel,
                f.What,
                f.Value is null ? "not tested" : $"{f.Value:0.###} {f.Unit}",
                $"{f.Limit}",
                f.Passed switch { true => "ok", false => "FAILED", _ => "" },
            }));
            call.Output.Line(tested.Sentence());
        });
        if (tested.Figures.Where(figure => figure.Passed == false).Select(figure => figure.What).Distinct().ToList() is [_, ..] failed)
            throw new RefusedException($"Out of limits: {Words.List(failed)}.");
    }
}
