using Lims.Contracts.Trail;

namespace Lims.Contracts.Events;

/// <summary>A content-addressed blob: its SHA-256 and its length.</summary>
public sealed record BlobRef(string Blob, long Bytes);

/// <summary>How a channel's samples lie in its blob, little-endian.</summary>
public enum SampleFormat { I16, I24, I32, F32, F64 }

/// <summary>A sample's value is <c>stored × Scale + Offset</c>. Voltages are in µV.</summary>
public sealed record ChannelInfo(string Name, string Unit, double RateHz, SampleFormat Format, double Scale, double Offset)
{
    public const string Microvolts = "µV";

    /// <summary>The amplifier's high-pass as the file states it; 0 is DC-coupled.</summary>
    public double? HighPassHz { get; init; }

    /// <summary>The lowest and highest value that the channel can hold, where the file states them.</summary>
    public double[]? Range { get; init; }
}

public sealed record StoredChannel(ChannelInfo Info, long Samples, BlobRef Data);

public sealed record Marker(double Time, string Label, double? Duration = null);

/// <summary>Time without samples. A filled gap has stand-in samples; otherwise the next sample follows the last one directly.</summary>
public sealed record Gap(double Time, double Duration, bool Filled)
{
    /// <summary>MNE's label for the marker of samples that only stand in for lost ones.</summary>
    public const string FilledLabel = "BAD_ACQ_SKIP";
}

/// <summary>A raw file with its identity fields blanked. The extension is its format's usual one, whatever the file was called.</summary>
public sealed record RawFile(string Extension, BlobRef Data);

/// <summary>A recording as the analyses see it. Markers are a blob, since they can hold free text that must be erasable.</summary>
public sealed record SignalSet(IReadOnlyList<StoredChannel> Channels, BlobRef Markers, IReadOnlyList<Gap> Gaps, bool Simulated)
{
    internal double Seconds => Channels.Max(channel => channel.Samples / channel.Info.RateHz);
}

public sealed record Warning(string Kind, string Message)
{
    internal Warning(WarningKind kind, string message) : this(kind.Name, message) { }

    internal bool Is(WarningKind kind) => Kind == kind.Name;
}

/// <summary>What a user said about a file that the file does not say itself. <paramref name="Events"/> holds the markers of an events table.</summary>
public sealed record Reading(
    string? Unit = null, double? RateHz = null, IReadOnlyDictionary<string, string>? Map = null, string? Trigger = null, double? Threshold = null,
    string? Time = null, string? Markers = null, string? Stream = null, string? Encoding = null, BlobRef? Events = null)
{
    /// <summary>The readers of this release. Release 1.0 named none, and what it stored is read again by its rules.</summary>
    internal const int LatestEdition = 2;

    public int? Edition { get; init; }

    /// <summary>The trigger lines that count, one bit for each.</summary>
    public int? TriggerMask { get; init; }

    /// <summary>16 or 32, for a file that does not settle it.</summary>
    public int? SampleBits { get; init; }

    /// <summary>Columns of the data that the header does not count, as in a V-Amp's files.</summary>
    public int? UnnamedColumns { get; init; }

    /// <summary>By channel, from a dataset's <c>channels.tsv</c>.</summary>
    public IReadOnlyDictionary<string, string>? Units { get; init; }

    /// <summary>From a dataset's JSON.</summary>
    public double? MainsHz { get; init; }

    internal bool IsFirstEdition => Edition is null;

    /// <summary>Without what Lims found by itself.</summary>
    internal Reading AsTold => this with { Edition = null, UnnamedColumns = null, Units = null, MainsHz = null };
}

[Event("recording-sealed")]
public sealed record RecordingSealed(
    string Hash, string Format, IReadOnlyList<RawFile> Files, SignalSet Signals, double Seconds, IReadOnlyList<Warning> Warnings) : IEvent
{
    public Reading Reading { get; init; } = new();

    public int? Visit { get; init; }

    public string? Condition { get; init; }

    public string Sentence() =>
        $"Sealed a {(Signals.Simulated ? "simulated " : "")}recording: {Format}, {Words.Count(Signals.Channels.Count, "channel")}, "
        + $"{Seconds:0.#} s, hash {Words.Abridged(Hash)}.";
}

/// <summary>The same file under other options, such as a unit that was missing. Later analyses take these signals.</summary>
[Event("recording-reread")]
public sealed record RecordingReread(Reading Reading, SignalSet Signals, IReadOnlyList<Warning> Warnings) : IEvent
{
    /// <summary>What reads otherwise than before, where the readers have changed.</summary>
    public IReadOnlyList<string>? Changes { get; init; }

    private string Options => Json.Write(Reading.AsTold with { Events = null }) is not "{}" and var told ? $"the options {told}" : "no options";

    public string Sentence() =>
        $"Read the file again, with {Options}{(Reading.Events is null ? "" : " and an events table")}."
        + (Changes is null ? "" : $" This release reads it otherwise: {string.Join("; ", Changes)}.");
}

/// <summary>A stretch that another recording of the study holds too.</summary>
public sealed record SharedSamples(string Recording, string Subject, double Seconds);

[Event("samples-repeated")]
public sealed record SamplesRepeated(IReadOnlyList<SharedSamples> With) : IEvent
{
    public string Sentence() =>
        $"The recording holds the same samples as {Words.List(With.Select(one => $"recording {one.Recording} of {one.Subject}"), most: 3)}, "
        + $"for about {With.Max(one => one.Seconds):0} s. They count once in the study's results.";
}

[Event("import-failed")]
public sealed record ImportFailed(string Reason) : IEvent
{
    public string Sentence() => $"Refused a file: {Reason}";
}

[Event("trial-ruled")]
public sealed record TrialRuled(double Time, bool Restored, string Reason) : IEvent
{
    public string Sentence() => $"{(Restored ? "Restored" : "Excluded")} the trial at {Time:0.###} s: {Reason}";
}

[Event("lead-ruled")]
public sealed record LeadRuled(string Channel, bool Restored, string Reason) : IEvent
{
    public string Sentence() => $"{(Restored ? "Restored" : "Excluded")} channel {Channel}: {Reason}";
}

[Event("signals-erased")]
public sealed record SignalsErased : IEvent
{
    public string Sentence() => "Erased the recording's signals and all arrays derived from them, since consent was withdrawn. Their hashes stay.";
}
