using Lims.Contracts.Events;
using Lims.Contracts.Protocols;

namespace Lims.RigControl.Core.Monitoring;

/// <summary>What the monitor showed in a session. It tells field from sham, so it stays on the rig's disk until the reveal.</summary>
internal sealed record MonitorFindings(IReadOnlyDictionary<int, MeasuredDose> Blocks, MonitorExcess? Excess);

/// <summary>Holds the monitor channel to its calibrated level while an output runs, and to its resting level at all other times.</summary>
internal sealed class MonitorWatch
{
    /// <summary>The same words for too much field and for any field in a sham.</summary>
    public const string Alarm = "The monitor showed more output than the rig had ordered, so every output was ordered off. "
        + "The cause may lie outside the generators: use the hardware switch, then run `lims rig check`.";

    // As multiples of the calibrated levels.
    private const double MostOfField = 1.2, MostOfSound = 2, MostOfRest = 4;

    // As shares of the session's weakest field: what is too faint to count, the same for a detector's drifting offset, and what counts at once.
    private const double Faint = 0.02, FaintShift = 0.1, Plain = 0.25;

    // An amplifier's filters ring after an output.
    private const double RingingShare = 0.02, RingingSeconds = 2;

    /// <summary>A click of a relay touches at most two windows.</summary>
    private const int WindowsInARow = 3;

    private readonly Lock gate = new();
    private readonly List<Expectation> expected = [];
    private readonly List<Lane> lanes;
    private readonly DoseMeter? meter;
    private readonly double restLimit;
    private readonly double plainExcess;
    private double? detectorOffset;
    private bool canMeasure = true;
    private MonitorExcess? excess;

    public MonitorWatch(MonitorReading rest, IReadOnlyList<Dose> doses, double rateHz)
    {
        var fields = doses.Where(dose => dose.Output != OutputKind.Sound).ToList();
        var weakest = fields.Where(IsShown).MinBy(dose => dose.Monitor!.DrivenMicrovolts)?.Monitor;
        rest = weakest ?? rest;
        detectorOffset = weakest is { Steady: true } ? weakest.OffsetMicrovolts : null;
        restLimit = Math.Max(RestLimit(rest), (detectorOffset is null ? Faint : FaintShift) * (weakest?.DrivenMicrovolts ?? 0));
        plainExcess = Plain * weakest?.DrivenMicrovolts ?? double.PositiveInfinity;

        // A slow field needs long windows, and a stray fast one must not wait for those.
        var longest = fields.Select(dose => MonitorWindows.SecondsFor(dose.Output, dose.FrequencyHz)).Append(MonitorWindows.ShortestSeconds).Max();
        lanes = [new(new(rateHz, longest))];
        if (longest > 2 * MonitorWindows.ShortestSeconds) lanes.Add(new(new(rateHz, MonitorWindows.ShortestSeconds)));
        meter = weakest is null ? null : new(lanes[0].Windows, fields.Find(dose => dose.Monitor == weakest)!, rest.RestMicrovolts, restLimit);
    }

    public bool HasTripped => excess is not null;

    /// <summary>Changes whenever there is something new in <see cref="Findings"/>.</summary>
    public int Revision { get; private set; }

    /// <summary>The most that the monitor may show with every output off. The floor is for a channel so coarse that it shows no noise.</summary>
    public static double RestLimit(MonitorReading rest) => Math.Max(MostOfRest * rest.RestMicrovolts, 1);

    /// <summary>How far a detector's level may lie from its offset with the output off.</summary>
    public static double ShiftLimit(MonitorReading detector) => Math.Max(RestLimit(detector), FaintShift * detector.DrivenMicrovolts);

    /// <param name="dose">Null for a sham.</param>
    public Expectation ExpectField(int block, Dose? dose, double at, double seconds)
    {
        lock (gate)
        {
            meter?.Begin(block, dose);
            return Expect(new(block, at, seconds, dose is null ? 0 : MostOfField * LevelOf(dose)));
        }
    }

    /// <summary>A monitor that sees the current says nothing of the field that is left, so that sham is held to its level and not measured.</summary>
    public Expectation ExpectEnergised(int block, EnergisedSham sham, Dose field, double at, double seconds)
    {
        lock (gate)
        {
            meter?.Begin(block, null, isMeasured: !sham.MonitorSeesCurrent);
            return Expect(new(block, at, seconds, MostOfField * sham.MonitorShare * LevelOf(field)));
        }
    }

    /// <summary>The amplifier's filters treat each pitch differently, so only the calibrated one is held to a level.</summary>
    public Expectation ExpectSound(Dose dose, double? hz, double at)
    {
        lock (gate) return Expect(new(0, at, 1, hz == dose.FrequencyHz ? MostOfSound * LevelOf(dose) : double.PositiveInfinity));
    }

    public void Add(ReadOnlySpan<double> microvolts, double atSeconds)
    {
        lock (gate)
        {
            foreach (var lane in lanes)
            {
                foreach (var window in lane.Windows.Add(microvolts, atSeconds)) Judge(window, lane);
            }
        }
    }

    /// <summary>After a gap or a reset of the amplifier's offsets, whose step is no output. A detector's resting level is lost with a reset.</summary>
    /// <returns>What the watch can no longer do, or null.</returns>
    public Warning? Restart(bool offsetsWereReset)
    {
        lock (gate)
        {
            foreach (var lane in lanes) lane.Windows.Restart();
            if (!offsetsWereReset || detectorOffset is null) return null;
            (detectorOffset, canMeasure) = (null, false);
            return new(WarningKind.Dose, "The amplifier reset its offsets, and from then on the monitor could neither hold nor measure the radio's level.");
        }
    }

    /// <param name="isLast">Counts the stimuli that are not over yet too.</param>
    public MonitorFindings Findings(bool isLast)
    {
        lock (gate)
        {
            if (isLast) Retire(_ => true);
            return new(meter?.Blocks ?? [], excess);
        }
    }

    private static bool IsShown(Dose dose) => dose.Monitor?.DrivenMicrovolts > 0;

    private static double LevelOf(Dose dose) => IsShown(dose) ? dose.Monitor!.DrivenMicrovolts : double.PositiveInfinity;

    private Expectation Expect(Expectation expectation)
    {
        expected.Add(expectation);
        return expectation;
    }

    private void Judge(MonitorWindow window, Lane lane)
    {
        var running = expected.FindAll(expectation => expectation.Overlaps(window));
        var shift = (window.Mean - detectorOffset) ?? 0;
        var level = double.Hypot(window.Detrended, shift);
        var allowed = restLimit + running.Sum(expectation => expectation.Microvolts) + (RingingShare * lane.Recent);
        lane.Recent = Math.Max(lane.Recent * Math.Exp(-lane.Windows.Seconds / RingingSeconds), running.Count > 0 ? Math.Min(level, allowed) : 0);
        lane.Streak = level > allowed ? lane.Streak + 1 : 0;

        var measured = double.Hypot(window.Ripple, shift);
        if (excess is null && (lane.Streak >= WindowsInARow || level > allowed + plainExcess))
        {
            excess = new(window.Start, measured, allowed, meter?.AtHead(measured));
            Revision++;
        }
        if (lane != lanes[0]) return;
        if (canMeasure && !running.Exists(expectation => expectation.IsSound)) meter?.Add(window, measured, running);
        Retire(expectation => expectation.IsOverBy(window.Start));
    }

    private void Retire(Predicate<Expectation> isOver)
    {
        foreach (var over in expected.FindAll(isOver))
        {
            expected.Remove(over);
            if (over.IsSound) continue;
            meter?.Close(over);
            Revision++;
        }
    }

    private sealed class Lane(MonitorWindows windows)
    {
        public MonitorWindows Windows => windows;

        /// <summary>Windows over their limit, one after another.</summary>
        public int Streak { get; set; }

        /// <summary>The level of the last output, fading.</summary>
        public double Recent { get; set; }
    }
}
