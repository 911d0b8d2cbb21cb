using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.RigControl.Core.Rigs;

namespace Lims.RigControl.Core.Sessions;

internal sealed record Stretch(int Visit, double StartSeconds, double Seconds, string What);

internal sealed record TotalExposure(string Level, double FrequencyHz, double Seconds, double? Drive, string DriveUnit);

/// <summary>What a session will be, told so that it holds for every order of the blocks. The seconds are those of one visit.</summary>
internal sealed record SessionOutline(
    string Protocol, IReadOnlyList<Stretch> Timeline, double Seconds, IReadOnlyList<TotalExposure> Exposures, IReadOnlyList<string> Warnings)
{
    /// <summary>Those of the warnings that would stop a session.</summary>
    public IReadOnlyList<string> Obstacles { get; init; } = [];

    /// <param name="calibrations">Null where no rig is at hand; the drives are then left out.</param>
    public static SessionOutline Of(SessionDesign design, Calibrations? calibrations)
    {
        SessionRules.Check(design);
        var timeline = Enumerable.Range(0, design.Settings.Visits).SelectMany(visit => TimelineOf(design, visit)).ToList();
        var (warnings, obstacles) = (new List<string>(), new List<string>());
        var exposures = Needs(design).Select(need =>
        {
            double? drive = null;
            try
            {
                var dose = calibrations?.DoseFor(need.Output, need.Level, need.Hz);
                if (dose is not null) warnings.AddRange(calibrations!.WarningsOf(dose).Select(warning => warning.Message));
                drive = dose?.Drive;
                if (dose?.Output == OutputKind.Coils && design.Settings.Sham == ShamKind.Energised) calibrations!.ShamFor(dose);
            }
            catch (RefusedException refusal)
            {
                warnings.Add(refusal.Message);
                obstacles.Add(refusal.Message);
            }
            return new TotalExposure($"{need.Level}", need.Hz, need.Seconds, drive, need.Output.DriveUnit());
        }).ToList();
        return new(design.Protocol.Name, timeline, timeline.Max(stretch => stretch.StartSeconds + stretch.Seconds), exposures, [.. warnings.Distinct()])
        {
            Obstacles = [.. obstacles.Distinct()],
        };
    }

    /// <summary>Each level that the protocol uses, with its total time over all visits.</summary>
    public static IEnumerable<(OutputKind Output, Level Level, double Hz, double Seconds)> Needs(SessionDesign design)
    {
        foreach (var same in design.Blocks.Where(block => block.Level is not null).GroupBy(block => (block.Level!, block.FrequencyHz)))
            yield return (design.Settings.Output!.Value, same.Key.Item1, same.Key.FrequencyHz,
                same.Sum(block => block.Trials) * design.ExposureSecondsPerTrial);
        var sounding = Schedule.Of(design, Lineup.OneAfterAnother(design.Blocks), 0)
            .SelectMany(trial => trial.Steps).OfType<PlayTone>().Sum(tone => tone.Seconds);
        if (sounding > 0) yield return (OutputKind.Sound, Level.Parse(design.Settings.Tone!.Level), design.Settings.Tone.FrequencyHz, Math.Round(sounding, 6));
    }

    private static IEnumerable<Stretch> TimelineOf(SessionDesign design, int visit)
    {
        var possible = design.Orders().ConvertAll(order => design.LineupOf(order, visit));
        IEnumerable<string> Kinds(int run) =>
            possible.SelectMany(lineup => lineup.Runs[run - 1].Select(block => Name(lineup.Blocks[block]))).Distinct().Order();
        var start = 0.0;
        foreach (var run in Schedule.Of(design, possible[0], 0).GroupBy(trial => (trial.Block, trial.Counts)))
        {
            var what = run.Key switch
            {
                (0, _) => design.Blocks.Count > 0 ? "rest" : "continuous recording",
                (_, false) => Words.Count(run.Count(), "alerting tone"),
                var (block, _) when design.IsMixed && Kinds(block).Count() > 1 => $"block {block}: {run.Count()} trials of {Words.List(Kinds(block))}, mixed",
                var (block, _) => $"block {block}: {run.Count()} trials of {Words.List(Kinds(block), "or")}",
            };
            yield return new(visit + 1, start, run.Sum(trial => trial.SecondsInAll), what);
            start += run.Sum(trial => trial.SecondsInAll);
        }
    }

    private static string Name(DesignedBlock block) => block.Kind == BlockKind.Field ? $"{block.Level}" : block.Kind.Name();
}
