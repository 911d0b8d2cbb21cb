using System.Text.RegularExpressions;

namespace Lims.Signals;

/// <summary>Where the leads of the 10-10 system lie.</summary>
internal static partial class Scalp
{
    private static readonly string[][] RowsFromFront = [["FP"], ["AF"], ["F"], ["FC", "FT"], ["C", "T"], ["CP", "TP"], ["P"], ["PO"], ["O"]];

    /// <summary>Seen from above with the nose up, so that the distance from the vertex is true, and 1 at the nasion; null for a lead without a place.</summary>
    public static (double X, double Y)? Place(string lead)
    {
        if (Row(lead) is not { } row) return null;
        var name = Electrode().Match(LeadNames.Site(lead));
        var middle = 0.8 - (0.2 * row);
        if (!int.TryParse(name.Groups[2].Value, out var number)) return (0, middle);
        var (side, angle) = (number % 2 == 1 ? -1 : 1, Math.PI * (row + 1) / 10);
        var outward = row is 0 or 8 ? 1 : (number + 1) / 2 / 4.0;
        return (side * outward * 0.8 * Math.Sin(angle), middle + (outward * ((0.8 * Math.Cos(angle)) - middle)));
    }

    /// <summary>Counted from the front; null for a lead without a place.</summary>
    public static int? Row(string lead) =>
        Array.FindIndex(RowsFromFront, names => names.Contains(Electrode().Match(LeadNames.Site(lead)).Groups[1].Value)) is >= 0 and var row ? row : null;

    /// <summary>The angle between two places on a spherical head, in radians.</summary>
    public static double Arc((double X, double Y) a, (double X, double Y) b)
    {
        var (tiltA, tiltB) = (double.Hypot(a.X, a.Y) * Math.PI / 2, double.Hypot(b.X, b.Y) * Math.PI / 2);
        var turn = Math.Atan2(a.Y, a.X) - Math.Atan2(b.Y, b.X);
        return Math.Acos(Math.Min(1, (Math.Cos(tiltA) * Math.Cos(tiltB)) + (Math.Sin(tiltA) * Math.Sin(tiltB) * Math.Cos(turn))));
    }

    [GeneratedRegex("^([A-Y]{1,2})(Z|[1-9]|10)$")]
    private static partial Regex Electrode();
}
