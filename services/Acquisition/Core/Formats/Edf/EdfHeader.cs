using System.Text;
using System.Text.RegularExpressions;
using Lims.Contracts;

namespace Lims.Acquisition.Core.Formats.Edf;

internal sealed record EdfSignal(string Label, string Unit, string[] Bounds, string Prefiltering, int SamplesPerRecord)
{
    public bool IsAnnotations => Label is "EDF Annotations" or "BDF Annotations";
}

/// <summary>The header of an EDF or BDF file. Its messages never quote the patient or recording fields.</summary>
internal sealed partial class EdfHeader
{
    private const int Block = 256;

    private readonly byte[] fixedPart = new byte[Block];

    public EdfHeader(Stream file)
    {
        if (file.ReadAtLeast(fixedPart, Block, throwOnEndOfStream: false) < Block) throw CutShort();
        var count = Limits.CheckChannels(Whole(Text(252, 4), "number of signals"));
        Bytes = Block * (1 + count);
        var table = new byte[Bytes - Block];
        if (file.ReadAtLeast(table, table.Length, throwOnEndOfStream: false) < table.Length) throw CutShort();
        if (Whole(Text(184, 8), "header length") != Bytes) throw Damaged($"its length does not fit its {Words.Count(count, "signal")}");

        Records = Whole(Text(236, 8), "number of records");
        RecordSeconds = HeaderText.Number(Text(244, 8)) is >= 0 and var seconds ? seconds : throw Damaged("the record duration is not a number of seconds");
        Signals = [.. Enumerable.Range(0, count).Select(Signal)];

        EdfSignal Signal(int index)
        {
            string Field(int before, int width) => HeaderText.Decode(table.AsSpan((before * count) + (index * width), width));
            var samples = Whole(Field(216, 8), $"number of samples of signal {index + 1}");
            if (samples is < 0 or > int.MaxValue) throw Damaged($"signal {index + 1} has {samples} samples in a record");
            return new(Field(0, 16), Field(96, 8), [Field(104, 8), Field(112, 8), Field(120, 8), Field(128, 8)], Field(136, 80), (int)samples);
        }
    }

    public int Bytes { get; }

    /// <summary>As stated; -1 where the recorder never wrote it.</summary>
    public long Records { get; }

    public double RecordSeconds { get; }

    public IReadOnlyList<EdfSignal> Signals { get; }

    public bool IsBdf => fixedPart[0] == 0xFF;

    public string Format => Text(192, 5) is "EDF+C" or "EDF+D" or "BDF+C" or "BDF+D" ? Text(192, 5) : IsBdf ? "BDF" : "EDF";

    public bool Simulated => Text(88, 80).EndsWith(RecordingFile.SimulatorMark, StringComparison.Ordinal);

    /// <summary>The patient field, and all of the recording field but its date and the mark of simulated data.</summary>
    public IReadOnlyList<IdentityField> Identity
    {
        get
        {
            var date = StartDate().Match(Text(88, 80)) is { Success: true } match ? match.Groups[1].Value : "X";
            return [Blanked(8, "X X X X"), Blanked(88, $"Startdate {date} X X {(Simulated ? RecordingFile.SimulatorMark : "X")}")];
        }
    }

    public bool HasUsualVersion => IsVersion(fixedPart);

    /// <summary>By its version, or else by a header length that fits its number of signals, since some recorders write another version.</summary>
    public static bool Begins(ReadOnlySpan<byte> start) => IsVersion(start)
        || (start.Length >= Block && !start[..Block].ContainsAny("\r\n"u8) && int.TryParse(start[184..192], out var bytes)
            && int.TryParse(start[252..256], out var count) && count > 0 && bytes == Block * (count + 1));

    public static RefusedException Damaged(string how) => new($"The file's header is damaged: {how}.");

    private static bool IsVersion(ReadOnlySpan<byte> start) => start.Length >= 8
        && ((start[0] == '0' && start[1..8].IndexOfAnyExcept((byte)' ', (byte)0) < 0) || (start[0] == 0xFF && start[1..8].SequenceEqual("BIOSEMI"u8)));

    private static RefusedException CutShort() => new("The file is cut short inside its header; copy it again from its source.");

    private static long Whole(string text, string what) =>
        HeaderText.Number(text) is { } number && double.IsInteger(number) && Math.Abs(number) < 1e12
            ? (long)number
            : throw Damaged($"the {what} is not a whole number");

    private string Text(int offset, int width) => HeaderText.Decode(fixedPart.AsSpan(offset, width));

    private IdentityField Blanked(int offset, string blank) => new(offset, fixedPart[offset..(offset + 80)], Encoding.ASCII.GetBytes(blank.PadRight(80)));

    [GeneratedRegex(@"^Startdate ([0-9]{2}-[A-Z]{3}-[0-9]{4})\b")]
    private static partial Regex StartDate();
}
