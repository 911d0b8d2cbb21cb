using System.CommandLine;
using Lims.Acquisition.Core.Formats;
using Lims.Cli.Terminal;
using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Offline;
using Lims.Reporting.Core.Studies;

namespace Lims.Cli.Commands;

internal static class CalibrateCommand
{
    private static readonly Argument<string[]> Files =
        new("FILE") { Description = "Resting EEG with no stimulus, one file for each person", Arity = ArgumentArity.OneOrMore };
    private static readonly Option<int> Placements =
        new("--placements") { Description = "How many offsets of the trial grid to try", DefaultValueFactory = _ => 20 };
    private static readonly Option<double[]> Size =
        new("--size") { Description = "The planted wave's and burst's rms as a share of the EEG's", DefaultValueFactory = _ => [0.5, 1] };

    private static readonly Option<double[]> Drop =
        new("--drop") { Description = "The share of the alpha amplitude that a planted drop takes away", DefaultValueFactory = _ => [0.3] };
    private static readonly Option<string> Out =
        new("--out") { Description = "A folder for the report and its plot", DefaultValueFactory = _ => "calibration" };

    public static Command Create() => new Command("calibrate", "Measure a protocol's false alarms and power on your own resting EEG (no server needed)")
        .With(Files, Common.Protocol, Placements, Size, Drop, Out).WithReading().Does(Run, "calibrate rest/*.edf --protocol electric-2009");

    private static async Task Run(Call call)
    {
        var (placements, sizes) = (call.Get(Placements), call.Need(Size).Distinct().ToArray());
        if (placements is < 1 or > 1000) throw new UsageException("--placements must lie between 1 and 1,000.");
        if (sizes.Any(size => size is not (> 0 and <= 100))) throw new UsageException("--size must be above 0, and 100 at most.");
        if (call.Need(Drop).Any(drop => drop is not (> 0 and <= 1))) throw new UsageException("--drop must be above 0, and 1 at most.");
        List<Planted> responses =
        [
            .. new[] { ResponseKind.Wave, ResponseKind.Burst }.SelectMany(_ => sizes, (kind, size) => new Planted(kind, size)),
            .. call.Need(Drop).Distinct().Select(drop => new Planted(ResponseKind.AlphaDrop, drop)),
        ];
        var frozen = Common.LocalProtocol(call.Need(Common.Protocol));
        var found = await Output.WithBar("Calibrating", report => Task.Run(() => Measure(call, frozen, placements, responses, report)));
        var path = Common.Folder(call.Need(Out)).Save(CalibrationReport.Render(found));
        call.Output.Answer(found, () =>
        {
            call.Output.Table(CalibrationReport.FalseAlarmHeads, found.FalseAlarms());
            call.Output.Table(found.PowerHeads(), found.PowerRows());
            foreach (var note in found.Notes) call.Output.Line(note);
        });
        call.Output.Line($"Report: {path}");
    }

    private static ProtocolCalibration Measure(Call call, FrozenProtocol protocol, int placements, List<Planted> responses, Action<double> report)
    {
        var (study, files) = (new RestingStudy(protocol, placements, responses), call.Need(Files));
        foreach (var (person, file) in files.Index())
        {
            Refusals.Naming(file, () => study.Add(call.OpenRecording(file), share =>
            {
                call.Cancel.ThrowIfCancellationRequested();
                report((person + share) / files.Length);
            }));
        }
        return study.Rates();
    }
}
