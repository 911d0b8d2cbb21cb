using System.Globalization;
using System.Text.RegularExpressions;

namespace Lims.Signals;

/// <summary>Numbers as people type them.</summary>
internal static partial class TypedNumbers
{
    /// <summary>Takes a decimal point or a decimal comma. Null for anything else, and for 1,000, which may be one or a thousand.</summary>
    public static double? Read(string text)
    {
        if (Grouped().IsMatch(text)) return null;
        var isNumber = double.TryParse(text.Replace(',', '.'), NumberStyles.Float, CultureInfo.InvariantCulture, out var number);
        return isNumber && double.IsFinite(number) ? number : null;
    }

    [GeneratedRegex(@"^\s*[-+]?[1-9][0-9]{0,2},[0-9]{3}\s*$")]
    private static partial Regex Grouped();
}
