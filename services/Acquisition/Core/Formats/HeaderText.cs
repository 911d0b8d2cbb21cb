using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using System.Text.Unicode;
using Lims.Contracts;

namespace Lims.Acquisition.Core.Formats;

/// <summary>Text and numbers as devices write them into headers.</summary>
internal static partial class HeaderText
{
    /// <summary>UTF-8 where the bytes are that, else Latin-1 as Windows extends it.</summary>
    public static string Decode(ReadOnlySpan<byte> bytes) =>
        Words.Printable((Utf8.IsValid(bytes) ? Encoding.UTF8 : TextFile.Windows1252).GetString(bytes)).Trim();

    public static string BeforeZero(ReadOnlySpan<byte> bytes) => Decode(bytes.IndexOf((byte)0) is >= 0 and var end ? bytes[..end] : bytes);

    /// <summary>A number with a decimal point or comma. Headers have no thousands separators.</summary>
    public static double? Number(string text) =>
        double.TryParse(text.Replace(',', '.'), NumberStyles.Float, CultureInfo.InvariantCulture, out var number) && double.IsFinite(number) ? number : null;

    /// <summary>The high-pass in an EDF prefiltering field such as <c>HP:0.1Hz LP:75Hz</c>; a time constant in seconds is converted.</summary>
    public static double? HighPassHz(string prefiltering)
    {
        var match = HighPass().Match(prefiltering);
        if (!match.Success) return null;
        if (Number(match.Groups["value"].Value) is not { } value) return match.Groups["dc"].Success ? 0 : null;
        return match.Groups["seconds"].Success && value > 0 ? 1 / (Math.Tau * value) : value;
    }

    [GeneratedRegex(@"\bHP\s*[:=]?\s*((?<dc>DC)|(?<value>\d*[.,]?\d+)\s*(?<seconds>s\b)?)", RegexOptions.IgnoreCase)]
    private static partial Regex HighPass();
}
