using Lims.Contracts.Protocols;
using Lims.Contracts.Trail;

namespace Lims.Contracts.Events;

// Until the allocation is revealed, no event here tells a field block from a sham block. Times are seconds of the recording.

/// <summary>A level at the head, and what the rig sets to get it.</summary>
public sealed record Dose(OutputKind Output, Level Level, double FrequencyHz, double Drive)
{
    /// <summary>The generator that the drive was calibrated on.</summary>
    public string? Device { get; init; }

    /// <summary>What the monitor channel should show for this drive.</summary>
    public MonitorReading? Monitor { get; init; }
}

/// <summary>A sham with the field's drive, and the field that its calibration says is left.</summary>
/// <param name="MonitorShare">The most that the monitor should show of it, as a share of the field: 1 on a shunt, and little on a probe coil.</param>
public sealed record EnergisedSham(double Drive, Level Left, double MonitorShare)
{
    internal bool MonitorSeesCurrent => MonitorShare > 0.5;
}

/// <summary>The commitment is the SHA-256 of the salt and the blocks' labels in their drawn order, one to a line; of mixed trials, each trial's.</summary>
[Event("session-started")]
public sealed record SessionStarted(
    string Rig, bool Simulated, FrozenProtocol Protocol, int Visit, string Commitment, IReadOnlyList<Dose> Doses, IReadOnlyList<EventLink> RigRecords) : IEvent
{
    public IReadOnlyList<Warning> Warnings { get; init; } = [];

    /// <summary>True where nobody sat in the rig.</summary>
    public bool? Phantom { get; init; }

    /// <summary>Null where the sham is silent.</summary>
    public EnergisedSham? Sham { get; init; }

    public string Sentence() =>
        $"Started a {(Simulated ? "simulated " : "")}{(Phantom is true ? "phantom run" : "session")} of {Protocol.Name} on rig {Rig}, "
        + $"with the order of blocks committed as {Words.Abridged(Commitment)}.";
}

[Event("amplifier-connected")]
public sealed record AmplifierConnected(IReadOnlyList<string> Channels, double RateHz, string? Monitor, double? HighPassHz) : IEvent
{
    public double? SaturationMicrovolts { get; init; }

    /// <summary>The channel that carries the interlock. Its changes are events, and it is left out of the recording.</summary>
    public string? Interlock { get; init; }

    /// <summary>Of the channels that are not in µV, where the amplifier names units.</summary>
    public IReadOnlyDictionary<string, string>? Units { get; init; }

    public string Sentence() => $"The amplifier sends {Words.Count(Channels.Count, "channel")} at {RateHz:0.###} Hz.";
}

[Event("block-began")]
public sealed record BlockBegan(int Block, double AtSeconds) : IEvent
{
    public string Sentence() => $"Block {Block} began at {AtSeconds:0.#} s.";
}

public enum Cue { Stimulus, AlertTone, TaskCue, TaskCueEnd }

/// <summary>The digits of a digit-span trial, in the order spoken, and the direction in which they are to be recalled.</summary>
public sealed record DigitTask(IReadOnlyList<int> Digits, bool Backward);

/// <summary>The moment of a command.</summary>
[Event("cue-commanded")]
public sealed record CueCommanded(int Block, int Trial, Cue Cue, double AtSeconds, DigitTask? Task = null) : IEvent
{
    public string Sentence() => $"Block {Block}: commanded {Cue.Name().Replace('-', ' ')} {Trial} at {AtSeconds:0.###} s"
        + (Task is null ? "." : $" ({string.Join(' ', Task.Digits)}, {(Task.Backward ? "backward" : "forward")}).");
}

[Event("trial-interrupted")]
public sealed record TrialInterrupted(int Block, int Trial) : IEvent
{
    public string Sentence() => $"Block {Block}: trial {Trial} was interrupted, and is neither repeated nor analysed.";
}

[Event("samples-lost")]
public sealed record SamplesLost(double AtSeconds, double Seconds) : IEvent
{
    public string Sentence() => $"{Seconds:0.###} s of samples were lost at {AtSeconds:0.###} s; the gap is marked.";
}

[Event("session-paused")]
public sealed record SessionPaused(double AtSeconds, string Reason) : IEvent
{
    public string Sentence() => $"Paused at {AtSeconds:0.#} s, and ordered the output off: {Reason}";
}

[Event("interlock-changed")]
public sealed record InterlockChanged(double AtSeconds, bool Open) : IEvent
{
    public string Sentence() => $"The interlock {(Open ? "opened" : "closed")} at {AtSeconds:0.#} s.";
}

[Event("session-resumed")]
public sealed record SessionResumed(double AtSeconds) : IEvent
{
    public string Sentence() => $"Resumed at {AtSeconds:0.#} s.";
}

public enum SessionOutcome { Completed, Aborted, Faulted, Crashed }

[Event("session-ended")]
public sealed record SessionEnded(SessionOutcome Outcome, double AtSeconds, string? Reason) : IEvent
{
    /// <summary>As judged live, between stimuli. Unknown after a crash.</summary>
    public int? CleanTrials { get; init; }

    public string Sentence() =>
        $"The session {(Outcome == SessionOutcome.Aborted ? "was " : "")}{Outcome.Name()} at {AtSeconds:0.#} s{(Reason is null ? "." : $": {Reason}")}";
}

/// <summary>The samples have left the rig: into a recording, or, with the reason, into none.</summary>
[Event("samples-delivered")]
public sealed record SamplesDelivered(string? Recording, string? Analysis, string? Reason) : IEvent
{
    public string Sentence() => Recording is null ? $"The session left no recording: {Reason}" : $"The session's samples are sealed as recording {Recording}.";
}

/// <summary>A block as it was run. Its exposure counts whole trials, interrupted ones too.</summary>
public sealed record PresentedBlock(string Label, BlockKind Kind, Dose? Dose, int Trials, double ExposureSeconds)
{
    /// <summary>Null where the monitor could not tell.</summary>
    public MeasuredDose? Measured { get; init; }

    public EnergisedSham? Energised { get; init; }
}

/// <summary>What the monitor showed in a block, as a level at the head: its median stimulus, its highest moment, and for how long it showed output.</summary>
public sealed record MeasuredDose(Level Typical, Level Highest, double Seconds);

/// <summary>What made the monitor end a session. <paramref name="AtHead"/> holds if it came through the session's own output.</summary>
public sealed record MonitorExcess(double AtSeconds, double Microvolts, double AllowedMicrovolts, Level? AtHead)
{
    public string Sentence() => $"At {AtSeconds:0.#} s the monitor showed {Microvolts:0.#} µV where {AllowedMicrovolts:0.#} µV were allowed"
        + (AtHead is null ? "." : $"; that is about {AtHead} at the head.");
}

[Event("allocation-revealed")]
public sealed record AllocationRevealed(string Salt, IReadOnlyList<string> Order, IReadOnlyList<PresentedBlock> Presented) : IEvent
{
    private const int MostBlocks = 6;

    /// <summary>Why a person broke the blind before the last visit.</summary>
    public string? EarlyReason { get; init; }

    /// <summary>It waits for the reveal, since what was allowed tells field from sham.</summary>
    public MonitorExcess? Excess { get; init; }

    /// <summary>Where the blind outlasts the visit, the amplifier's own markers wait here, and are not in the recording.</summary>
    public IReadOnlyList<Marker>? AmplifierMarkers { get; init; }

    public string Commitment => CommitmentOf(Salt, Order);

    public static string CommitmentOf(string salt, IEnumerable<string> order) => Hashes.OfLines([salt, .. order]);

    public string Sentence() => $"Revealed the order of {OrderInWords}.{(EarlyReason is null ? "" : $" That was early: {EarlyReason}")}"
        + string.Concat(Presented.Where(block => block.Measured is not null).Select(Compare))
        + (Excess is null ? "" : $" {Excess.Sentence()}");

    private string OrderInWords => Order.Count > MostBlocks ? $"{Order.Count} mixed trials" : $"blocks: {Words.List(Order)}";

    private static string Compare(PresentedBlock block) =>
        $" In {block.Label}, {Planned(block)} was planned, and the monitor showed {block.Measured!.Typical} for {block.Measured.Seconds:0.#} s.";

    private static string Planned(PresentedBlock block) => block switch
    {
        { Dose: { } dose } => $"{dose.Level} for {block.ExposureSeconds:0.#} s",
        { Energised: { } sham } => $"a field cancelled to {sham.Left}",
        _ => "no field",
    };
}

[Event("manoeuvre-marked")]
public sealed record ManoeuvreMarked(string Label, double AtSeconds, bool Ends) : IEvent
{
    public string Sentence() => $"Marked the {(Ends ? "end" : "start")} of {Label} at {AtSeconds:0.#} s.";
}

[Event("offsets-reset")]
public sealed record OffsetsReset(double AtSeconds) : IEvent
{
    public const string Label = "offset-reset";

    public string Sentence() => $"The amplifier reset its offsets at {AtSeconds:0.###} s.";
}
