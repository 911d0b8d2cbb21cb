using System.Globalization;
using System.Text.RegularExpressions;

namespace Lims.Acquisition.Core.Tables;

/// <summary>Whether a table writes 1,234.5 or 1.234,5. Cells that can be read only one way settle it for those that can be read both ways.</summary>
internal sealed partial class NumberStyle
{
    private readonly char separator;
    private char? decimalMark;

    public NumberStyle(char separator, IEnumerable<string> sample)
    {
        this.separator = separator;
        decimalMark = sample.Where(LooksNumeric).Select(cell => EvidentMark(Tidy(cell))).FirstOrDefault(mark => mark is not null);
    }

    public static bool LooksNumeric(string cell) => Numeric().IsMatch(Tidy(cell));

    public double? Parse(string cell, out string why)
    {
        why = "is not a number";
        if (decimalMark == '.' && !cell.Contains(',') && Plain(cell) is { } quick) return quick;
        var text = Tidy(cell);
        if (!Numeric().IsMatch(text)) return null;
        if (text.IndexOfAny(['.', ',']) < 0) return Plain(text);

        var evident = EvidentMark(text);
        decimalMark ??= evident;
        // With nothing else to go by, a point is a decimal point, and a comma is one only between semicolons.
        var mark = decimalMark ?? (text.Contains('.') ? '.' : separator == ';' ? ',' : null);
        why = mark is null
            ? "could be a thousand times larger or smaller; save the table with decimal points"
            : $"does not fit the decimal {(mark == '.' ? "points" : "commas")} of the other cells";
        return mark is null || (evident ?? mark) != mark ? null : Plain(text.Replace(mark == '.' ? "," : ".", "").Replace(',', '.'));
    }

    private static double? Plain(string text) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var number) && Math.Abs(number) < 1e100 ? number : null;

    /// <summary>A typographic minus becomes a plain one, and spaces or apostrophes between groups of three digits go.</summary>
    private static string Tidy(string cell) => Grouping().Replace(cell.Replace('\u2212', '-'), "");

    private static char? EvidentMark(string text)
    {
        var last = text.LastIndexOfAny(['.', ',']);
        if (last < 0 || Either().IsMatch(text)) return null;
        return text.Count(text[last].Equals) == 1 ? text[last] : text[last] == '.' ? ',' : '.';
    }

    [GeneratedRegex(@"^[-+]?(([0-9]+[.,]?[0-9]*|[.,][0-9]+)([eE][-+]?[0-9]+)?|[0-9]{1,3}(,[0-9]{3})+(\.[0-9]*)?|[0-9]{1,3}(\.[0-9]{3})+(,[0-9]*)?)$")]
    private static partial Regex Numeric();

    [GeneratedRegex("^[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}$")]
    private static partial Regex Either();

    [GeneratedRegex(@"(?<=^[-+]?[0-9]{1,3}([ '’\u00A0\u202F][0-9]{3})*)[ '’\u00A0\u202F](?=[0-9]{3}(?![0-9]))")]
    private static partial Regex Grouping();
}
