using Lims.Contracts;
using Lims.Contracts.Events;

namespace Lims.Acquisition.Core.Formats.Eeglab;

/// <summary>The fields of a MATLAB struct that reading needs. Each is a number, a text, a list of such structs, or the samples.</summary>
internal sealed class MatFields : Dictionary<string, object?>
{
    public const string SamplesField = "data";

    private static readonly string[] OfDataset = [SamplesField, "srate", "nbchan", "pnts", "trials", "chanlocs", "event"];
    private static readonly string[] OfItems = ["labels", "type", "latency", "duration"];

    /// <param name="parent">The name of the struct that holds the field; empty for a variable of the file.</param>
    public static IEnumerable<string> Wanted(string parent) =>
        parent switch { "" => OfDataset.Append("EEG"), "EEG" => OfDataset, "chanlocs" or "event" => OfItems, _ => [] };

    public double? Number(string field) => this.GetValueOrDefault(field) is double value && Math.Abs(value) < 1e15 ? value : null;

    public string Text(string field) => this.GetValueOrDefault(field) switch { string text => Words.Printable(text).Trim(), double code => $"{code}", _ => "" };

    public List<MatFields> Items(string field) => this.GetValueOrDefault(field) as List<MatFields> ?? [];
}

/// <summary>A matrix that is too large to hold. Its values come in MATLAB's order, the first index fastest, and little-endian.</summary>
internal sealed record MatSamples(SampleFormat Format, long Rows, long Count, Func<IEnumerable<Memory<byte>>> Pieces);
