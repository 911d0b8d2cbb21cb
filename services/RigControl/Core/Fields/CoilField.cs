using Lims.Contracts;
using MathNet.Numerics.Integration;

namespace Lims.RigControl.Core.Fields;

/// <summary>The field of thin coaxial coils in air, by the law of Biot and Savart.</summary>
internal sealed class CoilField(CoilModel model)
{
    /// <summary>µ0 / 4π, in µT cm / A.</summary>
    private const double Magnetic = 10;

    public IReadOnlyList<Winding> Windings { get; } = model.Windings ??
        [.. new[] { -32.5, 32.5 }.SelectMany(at => new Winding[] { new(at, 21, RadiusCm: 21.6), new(at, -85, SideCm: 48.3), new(at, 120, SideCm: 66) })];

    public double MicroteslaPerAmpere => At(default).Length is > 1e-9 and var middle
        ? middle
        : throw new RefusedException("The windings cancel at the middle of the head; check the signs of their turns.");

    /// <summary>In µT per ampere.</summary>
    public Point At(Point place) => Windings.Aggregate(default(Point), (sum, winding) =>
        sum + (Magnetic * winding.Turns * (winding.RadiusCm is { } radius ? Round(radius, place - new Point(winding.AtCm, 0, 0)) : Square(winding, place))));

    /// <summary>The weakest and strongest field in the head's sphere, as shares of that at its middle.</summary>
    public (double Lowest, double Highest) Uniformity()
    {
        var middle = MicroteslaPerAmpere;
        Point[] directions = [new(1, 0, 0), new(-1, 0, 0), .. Point.Directions(400)];
        List<double> shares =
            [1, .. from shell in Enumerable.Range(1, 4) from direction in directions select At(model.HeadRadiusCm * shell / 4 * direction).Length / middle];
        return (shares.Min(), shares.Max());
    }

    // By symmetry, half the circle gives the axial and the radial part.
    private static Point Round(double radius, Point place)
    {
        var off = double.Hypot(place.Y, place.Z);
        double Around(Func<double, double> part) => 2 * radius * GaussLegendreRule.Integrate(
            angle => part(Math.Cos(angle)) / Math.Pow((place.X * place.X) + (off * off) + (radius * radius) - (2 * radius * off * Math.Cos(angle)), 1.5),
            0, Math.PI, 64);
        var radialPerCm = off > 0 ? Around(cosine => place.X * cosine) / off : 0;
        return new(Around(cosine => radius - (off * cosine)), radialPerCm * place.Y, radialPerCm * place.Z);
    }

    private static Point Square(Winding winding, Point place)
    {
        var (x, half) = (winding.AtCm, winding.SideCm!.Value / 2);
        Point[] corners = [new(x, half, half), new(x, -half, half), new(x, -half, -half), new(x, half, -half)];
        return corners.Select((corner, i) => Straight(corner - place, corners[(i + 1) % 4] - place)).Aggregate((a, b) => a + b);
    }

    private static Point Straight(Point from, Point to) =>
        (from.Length + to.Length) / (from.Length * to.Length * ((from.Length * to.Length) + from.Dot(to))) * from.Cross(to);
}
