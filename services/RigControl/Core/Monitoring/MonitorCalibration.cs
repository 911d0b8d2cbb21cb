using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Signals;

namespace Lims.RigControl.Core.Monitoring;

/// <summary>Learns what the monitor channel shows at rest and for a known drive.</summary>
internal static class MonitorCalibration
{
    /// <summary>How far a drive must stand above the resting level to count as shown.</summary>
    private const double ClearOfRest = 10;

    /// <summary>A shift that keeps less than this share of its height has passed a high-pass, and is no measure of a level.</summary>
    private const double LeastKept = 0.9;

    /// <summary>How much of the monitor is needed before the drive begins.</summary>
    public static double RestSeconds(OutputTested drive) => Math.Max(0.4, 1.1 * MonitorWindows.SecondsFor(drive.Output, drive.FrequencyHz));

    /// <summary>Null where there are too few samples to tell.</summary>
    public static MonitorReading? Learn(string input, OutputTested drive, double[] atRest, double[] driven, double rateHz)
    {
        var windows = new MonitorWindows(rateHz, MonitorWindows.SecondsFor(drive.Output, drive.FrequencyHz));
        var before = windows.Add(atRest, 0);
        windows.Restart();
        var during = windows.Add(driven, 0);
        if (before.Count == 0 || during.Count == 0) return null;

        var (rest, offset) = (Sums.Median(before.Select(window => window.Detrended)), before[^1].Mean);
        var shifts = during.ConvertAll(window => Math.Abs(window.Mean - offset));
        var shift = windows.LevelOfStimulus(shifts, drive.Seconds);
        var wave = windows.LevelOfStimulus(during.ConvertAll(window => window.Ripple), drive.Seconds);
        var isSteady = drive.Output is OutputKind.Radio or OutputKind.Sound && shift > wave;
        var level = isSteady ? shifts.Max() : wave;

        // A sound is not measured, only allowed for, so a bound will do.
        if (drive.Output == OutputKind.Sound) return new(input, rest, offset, Math.Max(level, ClearOfRest * rest), isSteady);
        var isMeasure = drive.Output == OutputKind.Radio ? isSteady && shift >= LeastKept * level : drive.FrequencyHz < 0.45 * rateHz;
        return new(input, rest, offset, isMeasure && level > ClearOfRest * rest ? level : 0, isSteady);
    }
}
