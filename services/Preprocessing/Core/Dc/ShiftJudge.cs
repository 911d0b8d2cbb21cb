using Lims.Contracts.Events;
using Lims.Signals;
using MathNet.Numerics.Distributions;

namespace Lims.Preprocessing.Core.Dc;

/// <summary>Sets a manoeuvre's clearest change against what the same choice of latency and lead gives away from any event.</summary>
internal sealed class ShiftJudge(DcRecording recording, List<int> leads, double baseline, double seconds, double width)
{
    private const double StepSeconds = 5, LeastUnrest = 1e-3;

    /// <param name="shifts">Of the same leads.</param>
    public ShiftTest Judge(List<LeadShift> shifts, double alpha)
    {
        var quiet = recording.QuietStarts(baseline, seconds, [.. leads]);
        var places = (int)DcRecording.Coverage(quiet, baseline + seconds);
        if (places < 2) return new(shifts.MaxBy(shift => Math.Abs(shift.Amplitude))!.Lead, null, Found: false);

        var unrest = Unrest();
        // The drift was fitted on those places, which flatters them and adds its own error to the event.
        var noise = Sums.Rms([.. quiet.Select(onset => Clearest(onset, unrest))]) * Math.Sqrt((places + 1.0) / (places - 1));
        var (clearest, own) = shifts.Zip(unrest).MaxBy(lead => Math.Abs(lead.First.Amplitude) / lead.Second);
        var threshold = own * Math.Max(noise, LeastUnrest) * StudentT.InvCDF(0, 1, places - 1, 1 - (alpha / 2));
        return new(clearest.Lead, threshold, Math.Abs(clearest.Amplitude) > threshold);
    }

    /// <summary>Each lead is weighed by how it moves within seconds, so that one restless lead does not hide a shift in the others.</summary>
    private List<double> Unrest()
    {
        var step = Math.Min(StepSeconds, Math.Min(baseline, seconds));
        var moments = recording.QuietStarts(step, step, [.. leads]);
        double Step(int lead, double at) => recording.MeanOf(lead, at, at + step) - recording.MeanOf(lead, at - step, at);
        return leads.ConvertAll(lead => moments.Count == 0 ? 1 : Math.Max(LeastUnrest, Sums.Rms([.. moments.Select(at => Step(lead, at))])));
    }

    private double Clearest(double onset, List<double> unrest)
    {
        var levels = leads.ConvertAll(lead => recording.MeanOf(lead, onset - baseline, onset));
        IEnumerable<double> Sizes(double from) => leads.Zip(levels, (lead, level) => Math.Abs(recording.MeanOf(lead, from, from + width) - level));
        var delay = Shifts.Delays(seconds - width).MaxBy(candidate => Sizes(onset + candidate).Sum());
        return Sizes(onset + delay).Zip(unrest, (size, own) => size / own).Max();
    }
}
