using System.Text.Json;
using System.Text.Json.Nodes;
using Lims.Contracts;

namespace Lims.Reporting.Core.Studies;

/// <summary>One observation to a row and one variable to a column.</summary>
internal sealed record TidyTable(string Name, IReadOnlyList<JsonObject> Rows)
{
    public string ToJson() => Json.Write(Rows) + "\n";

    /// <param name="missing">What stands for a value that a row lacks.</param>
    public string ToText(char separator = ',', string missing = "")
    {
        var columns = Rows.SelectMany(row => row.Select(cell => cell.Key)).Distinct().ToList();
        string Cell(JsonNode? value) => value?.GetValueKind() switch
        {
            null => missing,
            JsonValueKind.String => Text(value.GetValue<string>(), separator),
            _ => value.ToJsonString(),
        };
        return string.Concat(
            Rows.Select(row => columns.Select(column => Cell(row[column]))).Prepend(columns).Select(cells => string.Join(separator, cells) + "\n"));
    }

    /// <summary>A spreadsheet would run text that begins like a formula, so an apostrophe goes before it.</summary>
    public static string Text(string text, char separator)
    {
        text = Words.Printable(text);
        if (text.TrimStart() is ['=' or '+' or '-' or '@', ..]) text = "'" + text;
        // A spreadsheet may split at any of these, whichever the file means, and a formula could begin after it.
        return text.IndexOfAny([separator, '"', ',', ';']) >= 0 ? $"\"{text.Replace("\"", "\"\"")}\"" : text;
    }
}
