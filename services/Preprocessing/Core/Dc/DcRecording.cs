using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Signals;

namespace Lims.Preprocessing.Core.Dc;

/// <summary>A marked event, in stored time. The clock time is its marker's.</summary>
internal sealed record Episode(string Label, double ClockTime, double Start, double Seconds)
{
    public double End => Start + Seconds;
}

/// <summary>
/// A DC recording after conditioning: joined, less its drift and baseline, and re-referenced. Only its means at the slow rate are held in memory.
/// </summary>
internal sealed class DcRecording
{
    public const int Rate = DcProtocol.SlowRateHz;

    private readonly DcProtocol protocol;
    private readonly List<Marker> markers;
    private readonly bool[] busy;
    private readonly Lazy<double[][]> runningSums;

    public DcRecording(DcProtocol protocol, SignalSet signals, IReadOnlyList<string> names, IReadOnlyList<StoredChannel> channels, IBlobs blobs)
    {
        (this.protocol, Names, Gaps, markers) = (protocol, names, signals.Gaps, blobs.ReadJson<List<Marker>>(signals.Markers));
        var breaks = Gaps.Where(gap => protocol.Conditioning.JoinBreaks && (!gap.Filled || gap.Duration == 0))
            .Select(gap => new Episode("break", gap.Time, Gaps.StoredTime(gap.Time), 0));
        var marked = Episodes(protocol.Conditioning.ResetMarkers, 0);
        var resets = marked.Concat(breaks.ExceptBy(marked.Select(reset => reset.Start), pause => pause.Start));
        Resets = [.. resets.Where(reset => reset.Start > 0).OrderBy(reset => reset.Start)];
        Leads = AllCores.Map(channels.Count, lead => new JoinedLead(channels[lead], [.. Resets.Select(reset => reset.Start)], protocol.Conditioning, blobs));
        Length = Leads.Min(lead => lead.Slow.Length);
        if (Length < 2) throw new RefusedException("The recording is too short: it needs a tenth of a second at least.");

        (Manoeuvres, Seizures) =
            (Episodes(protocol.Shifts.Markers, protocol.Shifts.Seconds), Episodes(protocol.Lateralisation.Markers, protocol.Lateralisation.Seconds));
        busy = new bool[Length];
        foreach (var episode in Manoeuvres) Mark(busy, episode.Start, episode.End + protocol.Shifts.RecoverySeconds);
        foreach (var episode in Seizures) Mark(busy, episode.Start, episode.End + Math.Min(episode.Seconds / 2, protocol.Shifts.RecoverySeconds));
        Removed = AllCores.Map(Leads.Length, lead => RemoveDrift(Leads[lead]));

        ReferenceWeights = Weights(protocol.Conditioning.Reference);
        double[] reference = [.. Enumerable.Range(0, Length).Select(i => ReferenceWeights.Sum(weight => weight.Share * Leads[weight.Lead].Slow[i]))];
        Slow = ReferenceWeights.Count == 0
            ? [.. Leads.Select(lead => lead.Slow)]
            : [.. Leads.Select(lead => reference.Select((common, i) => lead.Slow[i] - common).ToArray())];
        runningSums = new(() => Array.ConvertAll(Slow, RunningSums));
    }

    public IReadOnlyList<string> Names { get; }

    public JoinedLead[] Leads { get; }

    /// <summary>What was taken off each lead: a level at time 0, and a slope in µV/s.</summary>
    public (double Level, double Slope)[] Removed { get; }

    public List<(int Lead, double Share)> ReferenceWeights { get; }

    public double[][] Slow { get; }

    public int Length { get; }

    public double Seconds => (double)Length / Rate;

    public IReadOnlyList<Gap> Gaps { get; }

    public List<Episode> Resets { get; }

    public List<Episode> Manoeuvres { get; }

    public List<Episode> Seizures { get; }

    public static int At(double seconds) => Sampling.Nearest(seconds, Rate);

    public static double Mean(double[] slow, double from, double to) => Sums.Mean(slow.AsSpan(At(from), Math.Max(1, At(to) - At(from))));

    /// <summary>The same for a lead, at once however long the stretch.</summary>
    public double MeanOf(int lead, double from, double to)
    {
        var (sums, first) = (runningSums.Value[lead], At(from));
        var end = Math.Min(Length, Math.Max(first + 1, At(to)));
        return (sums[end] - sums[first]) / (end - first);
    }

    /// <summary>The labels of the markers that the protocol gives no meaning, each with its count.</summary>
    public IEnumerable<KeyValuePair<string, int>> UnusedMarkers()
    {
        string[] known = [.. protocol.Conditioning.ResetMarkers, .. protocol.Shifts.Markers, .. protocol.Lateralisation.Markers];
        var atBreaks = Gaps.Select(gap => gap.Time).ToHashSet();
        return markers.Where(marker => !IsAmong(marker, known) && !atBreaks.Contains(marker.Time)).CountBy(marker => MarkerLabel.Bare(marker.Label));
    }

    public int? IndexOf(string lead) =>
        LeadNames.TryFind([.. Leads.Select(joined => joined.Channel)], lead) is { } found ? Array.FindIndex(Leads, joined => joined.Channel == found) : null;

    public int Need(string lead, string setting) =>
        IndexOf(lead) ?? throw new RefusedException($"{setting} names {lead}, which is not among the leads ({Words.List(Names)}).");

    public bool IsSaturated(int lead, double from, double to) =>
        ReferenceWeights.Select(weight => weight.Lead).Append(lead).Any(used => Leads[used].Saturated.Exists(run => run.From < to && run.To > from));

    public bool HasGap(double from, double to) => Gaps.AnyBetween(Gaps.ClockTime(from), Gaps.ClockTime(to));

    /// <summary>Moments at which a measure that reaches so far back and ahead meets no event or saturation; at most 200, evenly spread.</summary>
    public List<double> QuietStarts(double before, double after, params int[] leads)
    {
        var step = Math.Max((before + after) / 16, Seconds / 200);
        return [.. Enumerable.Range(0, Math.Max(0, (int)((Seconds - before - after) / step) + 1)).Select(i => before + (i * step))
            .Where(start => At(start + after) <= Length && !busy.AsSpan(At(start - before)..At(start + after)).Contains(true)
                && !HasGap(start - before, start + after) && !leads.Any(lead => IsSaturated(lead, start - before, start + after)))];
    }

    /// <summary>How many stretches of this reach the quiet places cover without overlap.</summary>
    public static double Coverage(List<double> quiet, double reach) =>
        quiet.Count == 0 ? 0 : 1 + (quiet.Zip(quiet.Skip(1), (a, b) => Math.Min(b - a, reach)).Sum() / reach);

    private static double[] RunningSums(double[] slow)
    {
        var sums = new double[slow.Length + 1];
        for (var i = 0; i < slow.Length; i++) sums[i + 1] = sums[i] + slow[i];
        return sums;
    }

    private static bool IsAmong(Marker marker, IEnumerable<string> labels) =>
        labels.Any(label => MarkerLabel.Matches(marker.Label, label) || MarkerLabel.Matches(MarkerLabel.Bare(marker.Label), label));

    private static void Mark(bool[] marks, double from, double to) =>
        marks.AsSpan(Math.Clamp(At(from), 0, marks.Length)..Math.Clamp(At(to), 0, marks.Length)).Fill(true);

    private List<Episode> Episodes(IReadOnlyList<string> labels, double usualSeconds) => [.. markers
        .Where(marker => Math.Abs(marker.Time) < 1e7 && IsAmong(marker, labels))
        .Select(marker => new Episode(MarkerLabel.Bare(marker.Label), marker.Time, Gaps.StoredTime(marker.Time),
            marker.Duration is >= 1 and < 1e7 ? marker.Duration.Value : usualSeconds))];

    // A line through the whole recording would take part of each shift for drift, so the events and any saturation are left out of it.
    private (double, double) RemoveDrift(JoinedLead lead)
    {
        var (slow, unfit, line) = (lead.Slow, (bool[])busy.Clone(), new LineFit());
        foreach (var (from, to) in lead.Saturated) Mark(unfit, from, to);
        if (unfit.AsSpan().Count(false) < Length / 10) Array.Clear(unfit);
        for (var i = 0; i < Length; i++)
        {
            if (!unfit[i]) line.Add(i + 0.5, slow.AsSpan(i, 1));
        }
        var baseline = Math.Clamp(At(protocol.Conditioning.BaselineSeconds), 1, Length);
        var level = Sums.Mean(slow.AsSpan(0, baseline)) - (line.Slope * baseline / 2);
        for (var i = 0; i < slow.Length; i++) slow[i] -= level + (line.Slope * (i + 0.5));
        return (level, line.Slope * Rate);
    }

    private List<(int, double)> Weights(string? reference) => reference is null ? []
        : reference.Equals("average", StringComparison.OrdinalIgnoreCase) ? [.. Names.Select((_, lead) => (lead, 1.0 / Names.Count))]
        : [(Need(reference, "conditioning.reference"), 1)];
}
