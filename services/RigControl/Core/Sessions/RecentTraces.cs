namespace Lims.RigControl.Core.Sessions;

/// <summary>The last seconds of each lead, for the operator's screen. What must not be seen is NaN, and never enters the filter.</summary>
internal sealed class RecentTraces(IReadOnlyList<(string Lead, int Channel)> leads, double rateHz)
{
    private const double Seconds = 10, HighPassHz = 0.5, ShownHz = 100;
    private const int MostLeads = 32;

    private readonly Queue<float[]> points = new();
    private readonly int run = (int)Math.Max(1, Math.Round(rateHz / ShownHz));
    private readonly double[] sums = new double[Math.Min(MostLeads, leads.Count)];
    private readonly double[] levels = [.. leads.Select(_ => double.NaN)];
    private int count;

    public double StepSeconds => run / rateHz;

    public List<(string Lead, float[] Microvolts)> Read()
    {
        lock (points) return [.. sums.Select((_, lead) => (leads[lead].Lead, points.Select(point => point[lead]).ToArray()))];
    }

    public void Add(float[] frames, int channels, bool look)
    {
        for (var at = 0; at < frames.Length; at += channels)
        {
            for (var lead = 0; lead < sums.Length; lead++) sums[lead] += look ? frames[at + leads[lead].Channel] : double.NaN;
            if (++count == run) TakePoint();
        }
    }

    private void TakePoint()
    {
        var (point, follow) = (new float[sums.Length], 1 - Math.Exp(-Math.Tau * HighPassHz * StepSeconds));
        for (var lead = 0; lead < sums.Length; lead++)
        {
            var value = sums[lead] / run;
            levels[lead] = double.IsNaN(levels[lead]) ? value : levels[lead] + (follow * (value - levels[lead]));
            (point[lead], sums[lead]) = ((float)(value - levels[lead]), 0);
        }
        count = 0;
        lock (points)
        {
            points.Enqueue(point);
            if (points.Count * StepSeconds > Seconds) points.Dequeue();
        }
    }
}
