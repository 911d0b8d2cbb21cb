using System.ComponentModel.DataAnnotations;
using Lims.Contracts.Yaml;

namespace Lims.RigControl.Core.Fields;

/// <summary>A place in cm from the middle of the head, or a vector: x to the right, along the rig's axis; y forward; z up.</summary>
internal readonly record struct Point(double X, double Y, double Z)
{
    public double Length => Math.Sqrt((X * X) + (Y * Y) + (Z * Z));

    public static Point operator +(Point a, Point b) => new(a.X + b.X, a.Y + b.Y, a.Z + b.Z);

    public static Point operator -(Point a, Point b) => new(a.X - b.X, a.Y - b.Y, a.Z - b.Z);

    public static Point operator *(double factor, Point a) => new(factor * a.X, factor * a.Y, factor * a.Z);

    public Point Cross(Point b) => new((Y * b.Z) - (Z * b.Y), (Z * b.X) - (X * b.Z), (X * b.Y) - (Y * b.X));

    public double Dot(Point b) => (X * b.X) + (Y * b.Y) + (Z * b.Z);

    /// <summary>Directions that cover a sphere evenly, along a Fibonacci spiral.</summary>
    public static IEnumerable<Point> Directions(int count) =>
        from i in Enumerable.Range(0, count)
        let x = 1 - (((2.0 * i) + 1) / count)
        let angle = i * Math.PI * (3 - Math.Sqrt(5))
        select new Point(x, Math.Sqrt(1 - (x * x)) * Math.Cos(angle), Math.Sqrt(1 - (x * x)) * Math.Sin(angle));
}

/// <summary>A round or square coil on the axis. Negative turns carry the current the other way.</summary>
internal sealed record Winding(
    [Range(-1000.0, 1000)] double AtCm,
    [Range(-100_000, 100_000)] int Turns,
    [Range(0.1, 1000)] double? RadiusCm = null,
    [Range(0.1, 1000)] double? SideCm = null);

/// <summary>Without windings, the coils are those of the studies.</summary>
internal sealed record CoilModel(
    IReadOnlyList<Winding>? Windings = null,
    [Range(1.0, 100)] double HeadRadiusCm = 10,
    [Range(1e-6, 1e3)] double? AmperesPerVolt = null);

/// <summary>A part of the body, between two corners.</summary>
internal sealed record Box(double[] FromCm, double[] ToCm);

/// <summary>The plates are those of the 2009 study. It gives no room and no body, so those are assumed.</summary>
internal sealed record PlateModel(
    [Range(10.0, 500)] double SideCm = 76,
    [Range(10.0, 500)] double GapCm = 65,
    double[]? RoomCm = null,
    [Range(20.0, 300)] double HeadHeightCm = 120,
    double[]? HeadCm = null,
    IReadOnlyList<Box>? Body = null)
{
    public double[] Room => RoomCm ?? [300, 300, 250];

    public double[] Head => HeadCm ?? [15, 19, 23];

    /// <summary>Neck, trunk with arms, thighs, shins.</summary>
    public IReadOnlyList<Box> Boxes => Body ??
        [new([-5, -6, -18], [5, 4, -8]), new([-20, -12, -73], [20, 10, -18]), new([-17, 10, -73], [17, 48, -59]), new([-15, 36, -115], [15, 48, -73])];
}

/// <summary>The rig's geometry, and the share by which a measurement may differ from it without a warning.</summary>
internal sealed record FieldModels(CoilModel? Coils = null, PlateModel? Plates = null, [Range(0.01, 1)] double Tolerance = 0.15)
{
    private const int MostParts = 100;

    // The plates' later checks index lists whose lengths the earlier ones have checked, so none runs after the first problem.
    public IEnumerable<Problem> Problems() => CoilProblems().Concat(Plates is null ? [] : PlateProblems(Plates).Take(1));

    private IEnumerable<Problem> CoilProblems()
    {
        if (Coils?.Windings is not { } windings) yield break;
        if (windings.Count is 0 or > MostParts) yield return new("model.coils.windings", $"there must be 1 to {MostParts} windings");
        foreach (var (index, winding) in windings.Index())
        {
            var path = $"model.coils.windings.{index + 1}";
            if (winding.RadiusCm is null == winding.SideCm is null) yield return new(path, "a winding has either radiusCm or sideCm");
            else if (double.Hypot(winding.AtCm, winding.RadiusCm ?? winding.SideCm!.Value / 2) <= Coils.HeadRadiusCm)
                yield return new(path, "this winding passes through the head; lengths are in cm");
        }
    }

    private static IEnumerable<Problem> PlateProblems(PlateModel plates)
    {
        const string Path = "model.plates";
        var (room, head) = (plates.Room, plates.Head);
        if (room is not [> 0 and <= 2000, > 0 and <= 2000, > 0 and <= 2000] || head is not [>= 5 and <= 50, >= 5 and <= 50, >= 5 and <= 50])
            yield return new(Path, "roomCm (up to 2000) and headCm (5 to 50) each hold a width, a depth and a height");
        if (plates.Boxes.Count > MostParts
            || plates.Boxes.Any(box => box is not { FromCm.Length: 3, ToCm.Length: 3 } || box.FromCm.Zip(box.ToCm).Any(e => e.First >= e.Second)))
            yield return new($"{Path}.body", $"the body is up to {MostParts} boxes, each from a lower corner [x, y, z] to a higher one");

        bool InRoom(double[] corner) => Math.Abs(corner[0]) < room[0] / 2 && Math.Abs(corner[1]) < room[1] / 2
            && corner[2] > -plates.HeadHeightCm && corner[2] < room[2] - plates.HeadHeightCm;
        double[][] corners = [.. plates.Boxes.SelectMany(box => new[] { box.FromCm, box.ToCm }), [.. head.Select(size => size / 2)]];
        var (halfGap, halfSide) = (plates.GapCm / 2, plates.SideCm / 2);
        if (!corners.All(InRoom) || !InRoom([halfGap, halfSide, halfSide]) || !InRoom([0, 0, -halfSide]))
            yield return new(Path, "the plates and the body must lie inside the room, and not touch it");
        if (corners.Any(corner => Math.Abs(corner[0]) + 2 > halfGap) || (head[0] / 2) + 10 > halfGap)
            yield return new(Path, "the body must stay 2 cm from the plates, and the head 10 cm");
    }
}
