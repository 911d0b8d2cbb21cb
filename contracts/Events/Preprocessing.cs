using Lims.Contracts.Protocols;
using Lims.Contracts.Trail;

namespace Lims.Contracts.Events;

/// <summary>A task block is one whose exposure the recording itself does not tell.</summary>
public enum BlockKind { Field, Sham, Tone, Task }

/// <summary>A trial that the rejection rule leaves out.</summary>
internal interface IRejection : IEvent
{
    string Why { get; }
}

[Event("lead-matched")]
public sealed record LeadMatched(string Lead, string Channel, double RateHz) : IEvent
{
    public string Sentence() => $"Took lead {Lead} from channel '{Channel}' at {RateHz:0.###} Hz.";
}

/// <summary><paramref name="Times"/> are those of the trials that were not dropped.</summary>
[Event("block-found")]
public sealed record BlockFound(string Block, BlockKind Kind, int Markers, IReadOnlyList<double> Times) : IEvent
{
    public string Sentence() => $"Found the {Kind.Name()} block {Block} with {Words.Count(Markers, "trial")}.";
}

public enum DropReason { NotWhole, SpansGap, ReachesNextTrial }

/// <summary>A trial that cannot be cut. <paramref name="Marker"/> counts the block's markers from 1.</summary>
[Event("trial-dropped")]
public sealed record TrialDropped(string Block, int Marker, double Time, DropReason Reason) : IEvent
{
    public string Why => Reason switch
    {
        DropReason.NotWhole => "it does not lie wholly inside the recording",
        DropReason.SpansGap => "it spans a gap in the recording",
        _ => "it reaches into the next trial",
    };

    public string Sentence() => $"Dropped the {Block} trial at {Time:0.###} s: {Why}.";
}

/// <summary>A trial that is too large or flat. <paramref name="Trial"/> counts from 1 among those that were not dropped.</summary>
[Event("trial-rejected")]
public sealed record TrialRejected(string Block, int Trial, double Time, string Lead, Epoch Epoch, double SpanMicrovolts, double LimitMicrovolts) : IRejection
{
    public string Why => $"{Lead} spans {SpanMicrovolts:0.##} µV in the {Epoch.Name()} epoch, "
        + $"{(SpanMicrovolts > LimitMicrovolts ? "over" : "under")} the limit of {LimitMicrovolts} µV";

    public string Sentence() => $"Rejected {Block} trial {Trial} at {Time:0.###} s: {Why}.";
}

[Event("trial-overruled")]
public sealed record TrialOverruled(string Block, int Trial, double Time, bool Kept) : IEvent
{
    public string Sentence() => $"{(Kept ? "Kept" : "Left out")} {Block} trial {Trial} at {Time:0.###} s, by a person's ruling.";
}

/// <summary>What the apparatus left in one lead after one stimulus, beyond what the control epoch shows.</summary>
public sealed record StimulusArtifact(Epoch Stimulus, double SpikeMicrovolts, double SpikeTailMicrovolts, double PickupResidueMicrovolts);

public sealed record LeadArtifacts(
    string Lead, double BackgroundMicrovolts, double? PickupOnMicrovolts, double? PickupOffMicrovolts, IReadOnlyList<StimulusArtifact> Stimuli);

[Event("artifacts-measured")]
public sealed record ArtifactsMeasured(string Block, IReadOnlyList<LeadArtifacts> Leads) : IEvent
{
    public string Sentence() =>
        $"Measured artifacts in {Block}: spikes up to {Leads.SelectMany(l => l.Stimuli).Max(s => s.SpikeMicrovolts):0.#} µV"
        + (Leads.Max(l => l.PickupOnMicrovolts) is { } pickup ? $", pickup up to {pickup:0.#} µV." : ".");
}

/// <summary>A block's clean trials. The epochs are an array [band, lead, trial, epoch, sample] of µV.</summary>
public sealed record PreparedBlock(string Label, BlockKind Kind, IReadOnlyList<int> Trials, BlobRef Epochs, IReadOnlyList<LeadArtifacts> Artifacts)
{
    /// <summary>Under <c>linear.steadySeconds</c>, an array [lead, that stretch or its control, trial] of µV rms.</summary>
    public BlobRef? SteadyRms { get; init; }
}

[Event("alpha-measured")]
public sealed record AlphaMeasured(string Lead, double Share, double Limit, bool Removed) : IEvent
{
    public string Sentence() =>
        $"{Lead} has {100 * Share:0.0}% of its power in the alpha band, against {100 * Limit:0.#}%: alpha is {(Removed ? "removed" : "left in")}.";
}

/// <summary><paramref name="AlphaLeads"/> are those that lose their alpha rhythm first.</summary>
[Event("epochs-prepared")]
public sealed record EpochsPrepared(AnalysisPlan Plan, IReadOnlyList<PreparedBlock> Blocks, IReadOnlyList<string> AlphaLeads) : IEvent
{
    /// <summary>Under a protocol with a verdict section. There are then no blocks where too few trials are clean for the published method.</summary>
    public VerdictInputs? Verdict { get; init; }

    public string Sentence() => $"Prepared epochs: {Words.List(Blocks.Select(b => $"{Words.Count(b.Trials.Count, "clean trial")} of {b.Label}"))}."
        + (Verdict is null ? "" : $" Measured the waves in {Words.List(Verdict.Blocks.Select(b => $"{Words.Count(b.Trials.Count, "trial")} of {b.Label}"))}.");
}
