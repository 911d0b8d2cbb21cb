using Lims.Contracts;
using Lims.Contracts.Events;

namespace Lims.Acquisition.Core.Formats;

/// <summary>
/// Turns samples' time stamps, which jitter, into a rate and gaps. Each stretch between gaps gets a straight line, by which any other
/// moment finds its place among the samples.
/// </summary>
/// <param name="shortestGap">Shorter holes are taken for jitter.</param>
/// <param name="losses">The seconds that are known to be lost before a sample, by its number, however few.</param>
internal sealed class SampleClock(double shortestGap, IReadOnlyDictionary<long, double>? losses = null)
{
    private const int StampsSurveyed = 4000;

    private readonly List<double> survey = [];
    private readonly List<Stretch> stretches = [];
    private double longestStep = double.NaN;
    private double last;
    private long count;

    /// <summary>A running least-squares line of time on sample number.</summary>
    private sealed class Stretch(double origin, double? lostBefore)
    {
        private double mean, products;

        public double? LostBefore => lostBefore;

        public long Count { get; private set; }

        public double? Step => Count > 1 && products > 0 ? products / (Count * ((Count * (double)Count) - 1) / 12) : null;

        /// <summary>Where the stretch begins, in seconds of the recording.</summary>
        public double Begins { get; set; }

        public double Start(double step) => origin + mean - ((Step ?? step) * (Count - 1) / 2);

        public void Add(double time)
        {
            mean += (time - origin - mean) / ++Count;
            products += Count / 2.0 * (time - origin - mean);
        }
    }

    public double RateHz { get; private set; }

    public List<Gap> Gaps { get; } = [];

    public void Add(double time)
    {
        if (!(Math.Abs(time) < 1e13)) throw new RefusedException($"The time of sample {count + survey.Count + 1} is not a usable number.");
        if (!double.IsNaN(longestStep)) Place(time);
        else survey.Add(time);
        if (survey.Count == StampsSurveyed) Settle();
    }

    /// <param name="nominalHz">The rate that the file claims, which stands if the stamps agree with it.</param>
    public void Finish(double? nominalHz)
    {
        if (double.IsNaN(longestStep)) Settle();
        var fitted = stretches.Where(stretch => stretch.Step is not null).ToList();
        var measured = fitted.Count == 0 ? nominalHz ?? throw new RefusedException("The samples' times do not advance.")
            : fitted.Sum(stretch => stretch.Count) / fitted.Sum(stretch => stretch.Count * stretch.Step!.Value);
        var round = nominalHz ?? Math.Round(measured);
        RateHz = Limits.CheckRate(Math.Abs((measured / round) - 1) * count < Math.Max(0.5, 1e-4 * count) ? round : measured);
        foreach (var (before, stretch) in stretches.Zip(stretches.Skip(1)))
        {
            var lost = stretch.LostBefore ?? stretch.Start(1 / RateHz) - before.Start(1 / RateHz) - (before.Count * (before.Step ?? (1 / RateHz)));
            Gaps.Add(new(before.Begins + (before.Count / RateHz), Math.Max(1, Math.Round(lost * RateHz)) / RateHz, Filled: false));
            stretch.Begins = Gaps[^1].Time + Gaps[^1].Duration;
        }
    }

    /// <summary>A moment on the stamps' clock, in seconds of the recording.</summary>
    public double TimeOf(double moment)
    {
        var stretch = stretches.FindLast(candidate => candidate.Start(1 / RateHz) <= moment + (0.5 / RateHz)) ?? stretches[0];
        return stretch.Begins + ((moment - stretch.Start(1 / RateHz)) / (stretch.Step ?? (1 / RateHz)) / RateHz);
    }

    // Stamps come in bursts and with few digits, so a gap is a step well beyond those that are usual in this file.
    private void Settle()
    {
        var steps = survey.Zip(survey.Skip(1), (before, after) => Math.Abs(after - before)).Order().ToList();
        var usual = steps.Take(steps.Count - Math.Max(1, steps.Count / 100)).DefaultIfEmpty(steps.FirstOrDefault()).ToList();
        longestStep = Math.Max(shortestGap, usual[^1] + Math.Max(0.5 * usual.Average(), 2 * (usual[^1] - usual[0])));
        survey.ForEach(Place);
        survey.Clear();
    }

    private void Place(double time)
    {
        if (count > 0 && last - time > Math.Max(longestStep, 0.5))
            throw new RefusedException($"Time runs backward at sample {count + 1}; split the file there, or give --rate.");
        if (count == 0 || time - last > longestStep) stretches.Add(new(time, lostBefore: null));
        else if (losses is not null && losses.TryGetValue(count, out var lost)) stretches.Add(new(time, lost));
        Limits.CheckCounts(0, stretches.Count);
        stretches[^1].Add(time);
        (last, count) = (time, count + 1);
    }
}
