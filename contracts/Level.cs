using System.Globalization;
using System.Text.RegularExpressions;

namespace Lims.Contracts;

public enum Quantity { Magnetic, Electric, Power, Sound }

/// <summary>A field strength, power or loudness, in µT rms, V/m rms, mW or dB SPL.</summary>
public sealed partial record Level(double Value, Quantity Quantity)
{
    public string Unit => Quantity switch { Quantity.Magnetic => "µT", Quantity.Electric => "V/m", Quantity.Power => "mW", _ => "dB" };

    /// <summary>On the scale that is proportional to the drive: decibels become a pressure.</summary>
    public double Linear => Quantity == Quantity.Sound ? Math.Pow(10, Value / 20) : Value;

    /// <summary>As it appears in a marker's label: <c>5uT</c>.</summary>
    public string Tag => $"{Value:0.###}{Unit.Replace('µ', 'u').Replace("/", "per")}";

    public bool IsField => Quantity is Quantity.Magnetic or Quantity.Electric;

    public override string ToString() => $"{double.Parse($"{Value:G4}"):0.##########} {Unit}{(IsField ? " rms" : "")}";

    internal bool IsAbout(Level other) => Quantity == other.Quantity && Math.Abs(Linear - other.Linear) <= 1e-3 * other.Linear;

    /// <summary>Reads a level as people type it: <c>5 µT</c>, <c>50mG</c>, <c>1.4 kV/m peak</c>. A field is rms unless it says peak or pp.</summary>
    public static Level Parse(string text) => TryParse(text, out var problem) ?? throw new RefusedException($"{problem}.");

    public static Level Parse(string text, Quantity wanted) => Parse(text) is var level && level.Quantity == wanted
        ? level
        : throw new RefusedException($"{Words.Quote(text)} is in the wrong kind of unit; give it in {new Level(0, wanted).Unit} or the like.");

    public static Level? TryParse(string text, out string problem)
    {
        problem = $"{Words.Quote(text)} is not a level; write a number and a unit, such as 5 uT, 50 mG, 500 V/m, 64 mW or 65 dB";
        var match = Pattern().Match(text.Trim());
        if (!match.Success) return null;
        if (Thousands().IsMatch(match.Groups["number"].Value))
        {
            problem = $"{Words.Quote(text)} could be a thousand times larger or smaller; write it without the comma";
            return null;
        }

        var number = double.Parse(match.Groups["number"].Value.Replace(',', '.'), CultureInfo.InvariantCulture);
        // The prefix keeps its case, since an M is a billion times an m.
        var prefix =
            match.Groups["prefix"].Value switch { "k" or "K" => 1e3, "m" => 1e-3, "u" or "U" or "µ" or "μ" => 1e-6, "n" => 1e-9, "" => 1, _ => double.NaN };
        var shape = match.Groups["shape"].Value.ToLowerInvariant();
        var toRms = shape switch { "" or "rms" => 1, "peak" or "pk" => 1 / Math.Sqrt(2), _ => 1 / Math.Sqrt(8) };
        Level level = match.Groups["unit"].Value.ToLowerInvariant() switch
        {
            "t" or "tesla" => new(number * (prefix * 1e6) * toRms, Quantity.Magnetic),
            "g" or "gauss" => new(number * (prefix * 100) * toRms, Quantity.Magnetic),
            "v/m" => new(number * prefix * toRms, Quantity.Electric),
            "w" => new(number * (prefix * 1e3), Quantity.Power),
            "dbm" => new(Math.Pow(10, number / 10), Quantity.Power),
            _ => new(number, Quantity.Sound),
        };
        var plain = level.Unit != "dB" && !match.Groups["unit"].Value.Equals("dbm", StringComparison.OrdinalIgnoreCase) || prefix == 1;
        return plain && (level.IsField || shape == "") && level.Value >= 0 && level.Linear < 1e12 ? level with { Value = Math.Round(level.Value, 12) } : null;
    }

    [GeneratedRegex(
        @"^(?<number>[-+]?[0-9]*[.,]?[0-9]+(e[-+]?[0-9]{1,2})?)\s*(?<prefix>[kmuµμn]?)(?<unit>tesla|t|gauss|g|v/m|w|dbm|db(\s?spl)?)"
        + @"[\s_]*\(?(?<shape>rms|peak|pk|pp|p-p)?\)?$",
        RegexOptions.IgnoreCase)]
    private static partial Regex Pattern();

    [GeneratedRegex("^[1-9][0-9]{0,2},[0-9]{3}$")]
    private static partial Regex Thousands();
}
