using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Contracts.Trail;
using Lims.Signals;

namespace Lims.RigControl.Core.Sessions;

/// <summary>Reads samples of the monitor channel; fewer than asked for at the recording's end.</summary>
internal delegate double[] MonitorReader(long first, int count);

/// <summary>
/// The markers of a finished session. A stimulus has one at its measured onset, where the monitor shows one, and one under
/// <c>commanded/</c>. A trial that was interrupted, or that the monitor did not see, gets a label that starts no trial.
/// </summary>
internal sealed class SessionMarkers
{
    private const double QuietSeconds = 0.4;

    /// <summary>How long after its command a device may take to switch.</summary>
    private const double LatestSeconds = 0.28;

    private readonly SessionDesign design;
    private readonly MonitorReader? monitor;
    private readonly EnergisedSham? sham;
    private readonly double rateHz;
    private readonly HashSet<TrialInterrupted> interrupted;
    private readonly HashSet<CueCommanded> withRadioStart;
    private readonly List<Marker> markers = [];
    private readonly List<string> warnings = [];

    public SessionMarkers(SessionDesign design, Lineup lineup, IReadOnlyList<IEvent> journal, MonitorReader? monitor, double rateHz)
    {
        (this.design, this.monitor, this.rateHz) = (design, monitor, rateHz);
        interrupted = [.. journal.OfType<TrialInterrupted>()];
        sham = journal.OfType<SessionStarted>().FirstOrDefault()?.Sham;
        withRadioStart = design.OutputStaysOn ? [.. FirstCuesOfRuns(journal)] : [];
        foreach (var cues in journal.OfType<CueCommanded>().GroupBy(cue => Label(design, lineup, cue)))
        {
            var block = cues.First().Cue == Cue.Stimulus ? lineup.BlockOf(cues.First().Block, cues.First().Trial) : null;
            if (cues.Key is { } label) AddCues(label, block?.Kind ?? BlockKind.Tone, block?.FrequencyHz, [.. cues]);
        }
        if (monitor is null && markers.Count > 0) warnings.Add("The rig has no monitor channel, so stimulus times are the commanded ones.");
        markers.AddRange(journal.OfType<SamplesLost>().Select(lost => new Marker(lost.AtSeconds, Gap.FilledLabel, lost.Seconds)));
        markers.AddRange(journal.OfType<OffsetsReset>().Select(reset => new Marker(reset.AtSeconds, OffsetsReset.Label)));
        foreach (var marks in journal.OfType<ManoeuvreMarked>().GroupBy(mark => mark.Label)) AddManoeuvres([.. marks]);
    }

    public IReadOnlyList<Marker> Markers => [.. markers.OrderBy(marker => marker.Time)];

    public IReadOnlyList<string> Warnings => warnings;

    // A continuous exposure gets no marker, which keeps the first of two visits blind though its recording is sealed.
    private static string? Label(SessionDesign design, Lineup lineup, CueCommanded cue) => cue.Cue switch
    {
        Cue.AlertTone => "alert-tone",
        Cue.TaskCue => "cue",
        Cue.TaskCueEnd => "cue-end",
        _ => design.OutputStaysOn ? null : lineup.BlockOf(cue.Block, cue.Trial).Label,
    };

    private static IEnumerable<CueCommanded> FirstCuesOfRuns(IReadOnlyList<IEvent> journal)
    {
        var starts = true;
        foreach (var entry in journal)
        {
            if (starts && entry is CueCommanded { Cue: Cue.TaskCue } cue) yield return cue;
            starts = entry is BlockBegan or SessionResumed || (starts && entry is not CueCommanded { Cue: Cue.TaskCue });
        }
    }

    private void AddCues(string label, BlockKind kind, double? hz, List<CueCommanded> cues)
    {
        // An energised sham's current must show as the field's does, where the monitor sees currents.
        if (kind == BlockKind.Sham && sham?.MonitorSeesCurrent == true) kind = BlockKind.Field;
        var edges = cues.ConvertAll(cue => withRadioStart.Contains(cue) ? null : Measure(cue.AtSeconds, kind == BlockKind.Tone ? null : hz));
        // A monitor that sees the radio start would tell the exposed visit by that cue, which therefore gets the others' delay.
        var delays = cues.Zip(edges, (cue, found) => found?.On - cue.AtSeconds).OfType<double>().ToList();
        for (var i = 0; i < cues.Count; i++)
        {
            if (!withRadioStart.Contains(cues[i]) || delays.Count == 0) continue;
            var on = cues[i].AtSeconds + Sums.Median(delays);
            edges[i] = (on, on + design.Settings.StimulusSeconds);
        }
        var seen = edges.Count(found => found is not null);
        foreach (var (cue, found) in cues.Zip(edges))
        {
            markers.Add(new(cue.AtSeconds, $"commanded/{label}"));
            markers.Add(new(found?.On ?? cue.AtSeconds, Prefix(cue, kind, found is not null, seen > 0) + label, found?.Off - found?.On));
        }
        if (monitor is not null) WarnOfMonitor(label, kind, seen, cues.Count);
        if (kind == BlockKind.Field) WarnOfLengths(label, edges.Where((_, i) => IsWhole(cues[i])).Select(found => found?.Off - found?.On).OfType<double>());
    }

    private bool IsWhole(CueCommanded cue) => cue.Cue == Cue.AlertTone || !interrupted.Contains(new(cue.Block, cue.Trial));

    // A monitor may not be wired to the sound. One that misses a whole field block may mean that there was no field.
    private string Prefix(CueCommanded cue, BlockKind kind, bool isSeen, bool anyIsSeen) => kind switch
    {
        _ when !IsWhole(cue) => "interrupted/",
        BlockKind.Sham => isSeen && sham is null ? "exposed/" : "",
        BlockKind.Field => isSeen || monitor is null ? "" : "missed/",
        _ => isSeen || !anyIsSeen ? "" : "missed/",
    };

    private void AddManoeuvres(List<ManoeuvreMarked> marks)
    {
        foreach (var (index, mark) in marks.Index().Where(mark => !mark.Item.Ends))
            markers.Add(new(mark.AtSeconds, mark.Label, marks.ElementAtOrDefault(index + 1) is { Ends: true } end ? end.AtSeconds - mark.AtSeconds : null));
    }

    private (double On, double Off)? Measure(double commanded, double? hz)
    {
        if (monitor is null) return null;
        // The amplifier's delay can put a command's effect slightly before its estimated time.
        var first = Math.Max(0, Sampling.At(commanded - QuietSeconds, rateHz));
        var quiet = (int)(Sampling.At(commanded - (QuietSeconds / 4), rateHz) - first);
        var samples = monitor(first, (int)(Sampling.At(commanded + design.Settings.StimulusSeconds + LatestSeconds, rateHz) - first));
        return MonitorEdges.Find(samples, quiet, Math.Tau * hz / rateHz) is var (on, off) ? ((first + on) / rateHz, (first + off) / rateHz) : null;
    }

    private void WarnOfMonitor(string label, BlockKind kind, int seen, int commanded)
    {
        if (kind == BlockKind.Sham && sham is not null) return;
        if (kind == BlockKind.Sham && seen > 0) warnings.Add($"The monitor shows output in {Words.Count(seen, "trial")} of {label}; they are left out.");
        else if (kind == BlockKind.Tone && seen == 0) warnings.Add($"The monitor shows nothing for {label}, so its times are the commanded ones.");
        else if (kind != BlockKind.Sham && seen < commanded)
        {
            warnings.Add($"The monitor shows no onset in {Words.Count(commanded - seen, "trial")} of {label}; they are left out. "
                + "Either no output reached it, or one was on already.");
        }
    }

    private void WarnOfLengths(string label, IEnumerable<double> seconds)
    {
        var worst = seconds.Select(length => Math.Abs(length - design.Settings.StimulusSeconds)).DefaultIfEmpty().Max();
        if (worst > (design.Protocol as EvokedProtocol)?.Conditioning.BridgeSeconds)
            warnings.Add($"In {label} the stimulus ended up to {1000 * worst:0} ms off its time, so its spike can lie outside the bridge at offset.");
    }
}
