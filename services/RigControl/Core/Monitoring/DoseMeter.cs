using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Signals;

namespace Lims.RigControl.Core.Monitoring;

/// <summary>Turns what the monitor showed into the dose of each block.</summary>
/// <param name="yardstick">A dose that the monitor shows, by which a sham and a stray field are measured.</param>
internal sealed class DoseMeter(MonitorWindows windows, Dose yardstick, double restMicrovolts, double restLimit)
{
    private readonly Dictionary<int, Tally> tallies = [];
    private readonly Dictionary<Expectation, List<(MonitorWindow Window, double Level)>> stimuli = [];
    private Tally? current;

    public Dictionary<int, MeasuredDose> Blocks => tallies
        .Where(block => block.Value is { IsMeasured: true, Levels.Count: > 0 } && block.Value.Scale.Monitor?.DrivenMicrovolts > 0)
        .ToDictionary(block => block.Key, block => DoseOf(block.Value));

    public Level AtHead(double microvolts) => AtHead(microvolts, yardstick);

    /// <param name="dose">Null for a sham.</param>
    public void Begin(int block, Dose? dose, bool isMeasured = true) =>
        current = tallies[block] = tallies.GetValueOrDefault(block) ?? new(dose ?? yardstick, isMeasured);

    public void Add(MonitorWindow window, double microvolts, IEnumerable<Expectation> running)
    {
        var level = Math.Sqrt(Math.Max(0, (microvolts * microvolts) - (restMicrovolts * restMicrovolts)));
        current?.Highest = Math.Max(current.Highest, level);
        foreach (var stimulus in running)
        {
            stimuli.TryAdd(stimulus, []);
            stimuli[stimulus].Add((window, level));
        }
    }

    public void Close(Expectation stimulus)
    {
        if (!stimuli.Remove(stimulus, out var seen)) return;
        var level = windows.LevelOfStimulus(seen.ConvertAll(one => one.Level), stimulus.Seconds);
        var tally = tallies[stimulus.Block];
        tally.Levels.Add(level);
        if (level <= restLimit) return;

        // A window counts as on if the output filled half of it, so the two ends round without bias.
        var on = seen.FindAll(one => one.Level >= level / Math.Sqrt(2));
        var isTooShortToTime = on.Count == 0 || stimulus.Seconds < 2 * windows.Seconds;
        tally.Seconds += isTooShortToTime ? stimulus.Seconds : on[^1].Window.End - on[0].Window.Start;
    }

    private static Level AtHead(double microvolts, Dose scale) =>
        scale.Level with { Value = Math.Round(scale.Level.Value * microvolts / scale.Monitor!.DrivenMicrovolts, 3) };

    private static MeasuredDose DoseOf(Tally tally) => new(
        AtHead(Sums.Median(tally.Levels), tally.Scale), AtHead(Math.Max(tally.Highest, tally.Levels.Max()), tally.Scale), Math.Round(tally.Seconds, 1));

    private sealed class Tally(Dose scale, bool isMeasured)
    {
        public Dose Scale => scale;

        public bool IsMeasured => isMeasured;

        public List<double> Levels { get; } = [];

        public double Highest { get; set; }

        public double Seconds { get; set; }
    }
}
