using Lims.Contracts;

namespace Lims.Acquisition.Core.Tables;

/// <summary>What the usual names of columns mean.</summary>
internal static class Columns
{
    public static readonly char[] OpeningBrackets = ['(', '[', '（'];

    private static readonly char[] ClosingBrackets = [')', ']', '）'];

    public static bool IsTime(string name) => Table.Key(name)
        is "time" or "times" or "t" or "timestamp" or "timestamps" or "seconds" or "sec" or "timesec" or "timeseconds" or "timems" or "ms" or "zeit";

    public static bool IsCounter(string name) => Table.Key(name) is "" or "sample" or "samples" or "index" or "sampleindex" or "n" or "unnamed0";

    public static bool IsMarker(string name) => Table.Key(name).TrimEnd("0123456789".ToCharArray())
        is "marker" or "markers" or "markerchannel" or "event" or "events" or "trigger" or "triggers" or "stim" or "stimulus" or "annotation" or "label";

    public static bool IsMissing(string cell) => cell.Length == 0 || (char.IsLetter(cell[0]) && cell.ToUpperInvariant() is "NAN" or "NA" or "N/A");

    /// <summary>A cell's text, or null where it is empty or n/a. The apostrophe that keeps a spreadsheet from running a formula goes.</summary>
    public static string? Text(string cell) =>
        IsMissing(cell) ? null : Words.Printable(cell is ['\'', '=' or '+' or '-' or '@', ..] ? cell[1..] : cell);

    /// <summary>The unit in a name such as <c>O1 (uV)</c> or <c>Time [ms]</c>, and the name without it.</summary>
    public static (string Name, string? Unit) Split(string name) =>
        name.IndexOfAny(OpeningBrackets) is > 0 and var open && name.AsSpan(^1).ContainsAny(ClosingBrackets)
            ? (name[..open].Trim(), Unit(name[open..]))
            : (name, null);

    /// <summary>A unit without its brackets. A dash stands for none.</summary>
    public static string Unit(string cell) => cell.TrimStart(OpeningBrackets).TrimEnd(ClosingBrackets).Trim() is var unit and not ("-" or "–") ? unit : "";

    /// <summary>How many seconds one of a time column's units is.</summary>
    public static double Seconds(string name, string? unitRow = null) => (Split(name).Unit ?? Unit(unitRow ?? "")).ToLowerInvariant() switch
    {
        "ms" or "msec" or "milliseconds" => 1e-3,
        "us" or "µs" or "μs" => 1e-6,
        "min" => 60,
        "s" or "sec" or "seconds" => 1,
        "" => Table.Key(name).EndsWith("ms", StringComparison.Ordinal) ? 1e-3 : 1,
        var other => throw new RefusedException($"The times are in {Words.Quote(other)}; give them in s or ms."),
    };

    /// <summary>More cells than the header has mean a missing name, or a separator inside a value, which shifts every later cell.</summary>
    public static Row Fitting(Row row, Row header)
    {
        if (row.Cells.Length <= header.Cells.Length || row.Cells.Skip(header.Cells.Length).All(cell => cell == "")) return row;
        static bool IsWhole(string cell) => cell.Length > 0 && cell.TrimStart('-').All(char.IsAsciiDigit);
        var mayBeSplit = row.Cells.Zip(row.Cells.Skip(1)).Any(pair => IsWhole(pair.First) && IsWhole(pair.Second));
        var cause = mayBeSplit ? "a decimal comma may have split a number, or the header lacks a column's name" : "the header may lack a column's name";
        throw new RefusedException($"Line {row.Line} has {row.Cells.Length} cells, but the header has {header.Cells.Length}; {cause}.");
    }
}
