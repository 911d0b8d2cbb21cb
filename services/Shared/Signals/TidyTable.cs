using System.Text.Json;
using System.Text.Json.Nodes;
using Lims.Contracts;

namespace Lims.Signals;

/// <summary>One observation to a row and one variable to a column.</summary>
/// <param name="Rows">They are read more than once, and never held.</param>
internal sealed record TidyTable(string Name, IEnumerable<JsonObject> Rows)
{
    private static readonly JsonSerializerOptions AllProperties = new(Json.Options) { IgnoreReadOnlyProperties = false };

    /// <summary>The single values of several objects, side by side. Of two with one name, the first counts.</summary>
    public static JsonObject Row(params object?[] parts)
    {
        var cells = parts.OfType<object>().SelectMany(Fields).Where(cell => cell.Value is JsonValue).DistinctBy(cell => cell.Key);
        return new(cells.Select(cell => KeyValuePair.Create(cell.Key, (JsonNode?)cell.Value!.DeepClone())));
    }

    /// <summary>A spreadsheet would run text that begins like a formula, so an apostrophe goes before it.</summary>
    public static string Text(string text, char separator)
    {
        text = Words.Printable(text);
        if (text.TrimStart() is ['=' or '+' or '-' or '@', ..]) text = "'" + text;
        // A spreadsheet may split at any of these, whichever the file means, and a formula could begin after it.
        return text.IndexOfAny([separator, '"', ',', ';']) >= 0 ? $"\"{text.Replace("\"", "\"\"")}\"" : text;
    }

    public void SaveJson(string path)
    {
        using var file = File.Create(path);
        JsonSerializer.Serialize(file, Rows, Json.Options);
        file.Write("\n"u8);
    }

    /// <param name="missing">What stands for a value that a row lacks.</param>
    public void SaveText(string path, char separator = ',', string missing = "")
    {
        var columns = Rows.SelectMany(row => row.Select(cell => cell.Key)).Distinct().ToList();
        using var file = new StreamWriter(path) { NewLine = "\n" };
        file.WriteLine(string.Join(separator, columns));
        foreach (var row in Rows) file.WriteLine(string.Join(separator, columns.Select(column => Cell(row[column]))));

        string Cell(JsonNode? value) => value?.GetValueKind() switch
        {
            null => missing,
            JsonValueKind.String => Text(value.GetValue<string>(), separator),
            _ => value.ToJsonString(),
        };
    }

    // The properties of an anonymous object are all read-only, which in a record marks them as derived.
    private static JsonObject Fields(object part) =>
        JsonSerializer.SerializeToNode(part, part.GetType(), part.GetType().Namespace is null ? AllProperties : Json.Options)!.AsObject();
}
