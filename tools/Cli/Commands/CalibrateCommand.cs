using System.CommandLine;
using Lims.Acquisition.Core.Recordings;
using Lims.Cli.Offline;
using Lims.Cli.Terminal;
using Lims.Contracts;
using Lims.Contracts.Protocols;
using Lims.Reporting.Core.Studies;
using Lims.Signals;
using Lims.Statistics.Core.Studies;

namespace Lims.Cli.Commands;

internal static class CalibrateCommand
{
    private const int MostFlips = 999;

    private static readonly int[] TrialCounts = [10, 20, 30, 40, 60, 80, 120, 160, 240];
    private static readonly Argument<string[]> Files =
        new("FILE") { Description = "Resting EEG with no stimulus, one file for each person", Arity = ArgumentArity.OneOrMore };
    private static readonly Option<int> Placements =
        new("--placements") { Description = "How many offsets of the trial grid to try", DefaultValueFactory = _ => 20 };
    private static readonly Option<double[]> Size =
        new("--size") { Description = "The planted burst's rms as a share of the EEG's", DefaultValueFactory = _ => [0.5, 1] };
    private static readonly Option<string> Out =
        new("--out") { Description = "A folder for the report and its plot", DefaultValueFactory = _ => "calibration" };

    private sealed record Tried(int Person, double Size, int Trials, List<TrialDecision> Decisions);

    public static Command Create() =>
        new Command("calibrate",
            "Measure a protocol's false alarms and power on your own resting EEG (no server needed)") { Files, Common.Protocol, Placements, Size, Out }
            .WithReading().Does(Run, "calibrate rest/*.edf --protocol electric-2009");

    private static async Task Run(Call call)
    {
        var (placements, sizes) = (call.Get(Placements), call.Need(Size).Distinct().ToArray());
        if (placements is < 1 or > 1000) throw new UsageException("--placements must lie between 1 and 1,000.");
        if (sizes.Any(size => size is not (> 0 and <= 100))) throw new UsageException("--size must be above 0, and 100 at most.");
        var frozen = Common.LocalProtocol(call.Need(Common.Protocol));
        var found = await Output.WithBar("Calibrating", report => Task.Run(() => Measure(call, frozen, placements, sizes, report)));
        var path = AnalyzeCommand.Save(CalibrationReport.Render(found), call.Need(Out));
        call.Output.Answer(found, () =>
        {
            call.Output.Table(CalibrationReport.FalseAlarmHeads, found.FalseAlarms());
            call.Output.Table(CalibrationReport.PowerHeads, found.PowerRows());
            foreach (var note in found.Notes) call.Output.Line(note);
        });
        call.Output.Line($"Report: {path}");
    }

    private static ProtocolCalibration Measure(Call call, FrozenProtocol frozen, int placements, double[] sizes, Action<double> report)
    {
        var (protocol, files) = (EvokedProtocol.Of(frozen), call.Need(Files));
        var (flips, alpha, every) = (Math.Min(MostFlips, protocol.Permutation.Flips), protocol.Permutation.Alpha, protocol.TrialSeconds);
        var (tried, seen, simulated, skipped) = (new List<Tried>(), new HashSet<string>(), false, 0);
        foreach (var (person, file) in files.Index())
        {
            var blobs = new MemoryBlobs();
            var recording = Common.Naming(file, () => Sealing.Seal(call.OpenRecording(file), blobs));
            if (!seen.Add(recording.Hash)) throw new RefusedException($"{file} was given twice, and would count as two people.");
            var resting = Common.Naming(file, () => new RestingTrials(frozen, recording, blobs));
            simulated |= recording.Signals.Simulated;
            foreach (var (placement, size) in Enumerable.Range(0, placements).SelectMany(placement => sizes.Prepend(0).Select(size => (placement, size))))
            {
                call.Cancel.ThrowIfCancellationRequested();
                report((person + ((double)placement / placements)) / files.Length);
                // The first seconds are left to the filters.
                if (resting.Lay(every, 2 - Math.Min(0, protocol.Epochs.All.Min(protocol.Epochs.StartOf)) + (every * placement / placements),
                    size) is not var (clean, decide)) skipped++;
                else tried.AddRange((size == 0 ? [clean] : TrialCounts.Where(count => count <= clean))
                    .Select(trials => new Tried(person, size, trials, decide(trials, flips))));
            }
        }

        var idle = tried.FindAll(one => one.Size == 0);
        if (idle.Count == 0)
            throw new RefusedException($"No file has the {protocol.Rejection.TrialsNeeded} clean trials that the protocol needs; give longer recordings.");
        var power = tried.Where(one => one.Size > 0).GroupBy(one => (one.Size, one.Trials)).OrderBy(same => same.Key).Select(same => new Power(
            same.Key.Size, same.Key.Trials, RateOf(same, d => [RestingTrials.IsResponse(d, alpha, stimulus: 0)]), RateOf(same, d => [d[0].RuleMet])));
        List<string> notes =
        [
            $"False alarms are per stimulus, on {idle.Min(one => one.Trials)} to {idle.Max(one => one.Trials)} clean trials; "
            + $"the verdict is per recording. Each test used {flips} flips.",
            $"The planted response is a {RestingTrials.BurstHz} Hz burst of random phase over the tested points, "
            + "in all leads. Power for more trials needs longer recordings.",
            files.Length > 1 ? "Intervals treat each file as one person." : "One file gives no interval, since people differ.",
            .. skipped > 0 ? [$"{Words.Count(skipped, "placement")} had too few clean trials."] : Array.Empty<string>(),
        ];
        return new(
            protocol.Name, files.Length, placements, flips, alpha, simulated, RateOf(idle, d => d.Select(one => one.RuleMet)),
            RateOf(idle, d => d.SelectMany(one => one.Tests)),
            RateOf(idle, d => d.Select(one => one.P <= alpha)), RateOf(idle, d => [RestingTrials.IsResponse(d, alpha)]), [.. power], notes);
    }

    private static Rate RateOf(IEnumerable<Tried> tried, Func<List<TrialDecision>, IEnumerable<bool>> hits)
    {
        var rate = PersonRate.Of(tried.SelectMany(one => hits(one.Decisions).Select(hit => (one.Person, hit))));
        return new(rate.Hits, rate.Decisions, rate.Rate, rate.Low, rate.High);
    }
}
