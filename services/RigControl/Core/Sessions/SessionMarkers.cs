using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Contracts.Trail;

namespace Lims.RigControl.Core.Sessions;

/// <summary>Reads samples of the monitor channel; fewer than asked for at the recording's end.</summary>
internal delegate double[] MonitorReader(long first, int count);

/// <summary>
/// The markers of a finished session. A stimulus has one at its measured onset, where the monitor shows one, and one under
/// <c>commanded/</c>. A trial that was interrupted, or that the monitor did not see, gets a label that starts no trial.
/// </summary>
internal sealed class SessionMarkers
{
    public const string GapLabel = "BAD_ACQ_SKIP";
    private const double QuietSeconds = 0.4;

    /// <summary>How long after its command a device may take to switch.</summary>
    private const double LatestSeconds = 0.28;

    private readonly List<Marker> markers = [];
    private readonly List<string> warnings = [];

    public SessionMarkers(SessionDesign design, IReadOnlyList<DesignedBlock> blocks, IReadOnlyList<IEvent> journal, MonitorReader? monitor, double rateHz)
    {
        var interrupted = journal.OfType<TrialInterrupted>().ToHashSet();
        foreach (var sameLabel in journal.OfType<CueCommanded>().GroupBy(cue => Label(design, blocks, cue)).Where(group => group.Key is not null))
        {
            var (label, kind) = (sameLabel.Key!, sameLabel.First().Cue == Cue.Stimulus ? blocks[sameLabel.First().Block - 1].Kind : BlockKind.Tone);
            double? step = kind == BlockKind.Tone ? null : Math.Tau * blocks[sameLabel.First().Block - 1].FrequencyHz / rateHz;
            var cues = sameLabel.Select(
                cue => (Cue: cue, Edges: monitor is null ? null : Measure(monitor, rateHz, cue.AtSeconds, design.Settings.StimulusSeconds, step))).ToList();
            var seen = cues.Count(cue => cue.Edges is not null);
            foreach (var (cue, edges) in cues)
            {
                var whole = cue.Cue == Cue.AlertTone || !interrupted.Contains(new(cue.Block, cue.Trial));
                var prefix = !whole ? "interrupted/" : kind == BlockKind.Sham ? (edges is null ? "" : "exposed/") : edges is null && seen > 0 ? "missed/" : "";
                markers.Add(new(cue.AtSeconds, $"commanded/{label}"));
                markers.Add(new(edges?.On ?? cue.AtSeconds, prefix + label, edges?.Off - edges?.On));
            }
            if (monitor is not null) Warn(label, kind, seen, cues.Count);
            var lengths = cues.Where(c => !interrupted.Contains(new(c.Cue.Block, c.Cue.Trial)))
                .Select(c => c.Edges?.Off - c.Edges?.On - design.Settings.StimulusSeconds);
            if (kind == BlockKind.Field && design.Protocol is EvokedProtocol evoked && lengths.DefaultIfEmpty().Max(late => Math.Abs(late ?? 0)) is var worst
                && worst > evoked.Conditioning.BridgeSeconds)
                warnings.Add($"In {label} the stimulus ended up to {1000 * worst:0} ms off its time, so its spike can lie outside the bridge at offset.");
        }
        if (monitor is null && markers.Count > 0) warnings.Add("The rig has no monitor channel, so stimulus times are the commanded ones.");
        markers.AddRange(journal.OfType<SamplesLost>().Select(lost => new Marker(lost.AtSeconds, GapLabel, lost.Seconds)));
        markers.AddRange(journal.OfType<OffsetsReset>().Select(reset => new Marker(reset.AtSeconds, OffsetsReset.Label)));
        foreach (var marks in journal.OfType<ManoeuvreMarked>().GroupBy(mark => mark.Label).Select(same => same.ToList()))
        {
            markers.AddRange(marks.Index().Where(mark => !mark.Item.Ends).Select(mark =>
                new Marker(mark.Item.AtSeconds, mark.Item.Label,
                    marks.ElementAtOrDefault(mark.Index + 1) is { Ends: true } end ? end.AtSeconds - mark.Item.AtSeconds : null)));
        }
    }

    public IReadOnlyList<Marker> Markers => [.. markers.OrderBy(marker => marker.Time)];

    public IReadOnlyList<string> Warnings => warnings;

    // A continuous exposure gets no marker, which keeps the first of two visits blind though its recording is sealed.
    private static string? Label(SessionDesign design, IReadOnlyList<DesignedBlock> blocks, CueCommanded cue) => cue.Cue switch
    {
        Cue.AlertTone => "alert-tone",
        Cue.TaskCue => "cue",
        Cue.TaskCueEnd => "cue-end",
        _ => design.OutputStaysOn ? null : blocks[cue.Block - 1].Label,
    };

    private static (double On, double Off)? Measure(MonitorReader monitor, double rateHz, double commanded, double seconds, double? step)
    {
        // The amplifier's delay can put a command's effect slightly before its estimated time.
        var first = Math.Max(0, Sampling.At(commanded - QuietSeconds, rateHz));
        var quiet = (int)(Sampling.At(commanded - (QuietSeconds / 4), rateHz) - first);
        var samples = monitor(first, (int)(Sampling.At(commanded + seconds + LatestSeconds, rateHz) - first));
        return MonitorEdges.Find(samples, quiet, step) is var (on, off) ? ((first + on) / rateHz, (first + off) / rateHz) : null;
    }

    private void Warn(string label, BlockKind kind, int seen, int commanded)
    {
        if (kind == BlockKind.Sham && seen > 0) warnings.Add($"The monitor shows output in {Words.Count(seen, "trial")} of {label}; they are left out.");
        else if (kind != BlockKind.Sham && seen == 0) warnings.Add($"The monitor shows nothing for {label}, so its times are the commanded ones.");
        else if (kind != BlockKind.Sham && seen < commanded)
            warnings.Add($"The monitor shows nothing in {Words.Count(commanded - seen, "trial")} of {label}; they are left out.");
    }
}
