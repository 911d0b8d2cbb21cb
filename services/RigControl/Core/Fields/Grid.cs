namespace Lims.RigControl.Core.Fields;

/// <summary>A rectangular grid whose lines may be unevenly spaced. Nodes are numbered with x running fastest.</summary>
internal sealed class Grid(double[] xs, double[] ys, double[] zs)
{
    /// <summary>The spacing grows by its finest value with every so many cm from the fine part.</summary>
    private const double GrowthCm = 8;

    public double[][] Lines { get; } = [xs, ys, zs];

    public int[] Strides { get; } = [1, xs.Length, xs.Length * ys.Length];

    public int Count => xs.Length * ys.Length * zs.Length;

    public Point this[int node] => new(xs[Line(node, 0)], ys[Line(node, 1)], zs[Line(node, 2)]);

    /// <summary>Lines that pass through every stop, <paramref name="step"/> apart within <paramref name="fine"/> of 0, and wider outside.</summary>
    public static double[] Graded(double[] stops, double fine, double step)
    {
        double Stretched(double x) => Math.Sign(x) * (Math.Abs(x) <= fine ? Math.Abs(x) : fine + (GrowthCm * Math.Log(1 + ((Math.Abs(x) - fine) / GrowthCm))));
        double Plain(double u) => Math.Sign(u) * (Math.Abs(u) <= fine ? Math.Abs(u) : fine + (GrowthCm * (Math.Exp((Math.Abs(u) - fine) / GrowthCm) - 1)));
        var lines = new List<double>();
        foreach (var (from, to) in stops.Zip(stops.Skip(1)))
        {
            var cells = (int)Math.Ceiling((Stretched(to) - Stretched(from)) / step);
            lines.AddRange([from, .. Enumerable.Range(1, cells - 1).Select(i => Plain(double.Lerp(Stretched(from), Stretched(to), (double)i / cells)))]);
        }
        return [.. lines, stops[^1]];
    }

    public int Line(int node, int axis) => node / Strides[axis] % Lines[axis].Length;

    public bool IsEdge(int node) => IsEdge(node, 0) || IsEdge(node, 1) || IsEdge(node, 2);

    /// <summary>The area between an inner node and its neighbours along an axis.</summary>
    public double Face(int node, int axis) => Width(node, (axis + 1) % 3) * Width(node, (axis + 2) % 3);

    public double Interpolate(double[] values, Point place)
    {
        var (x, y, z) = (Cell(xs, place.X), Cell(ys, place.Y), Cell(zs, place.Z));
        double AlongX(int node) => double.Lerp(values[node], values[node + 1], x.Share);
        double AlongY(int node) => double.Lerp(AlongX(node), AlongX(node + Strides[1]), y.Share);
        var corner = x.Line + (y.Line * Strides[1]) + (z.Line * Strides[2]);
        return double.Lerp(AlongY(corner), AlongY(corner + Strides[2]), z.Share);
    }

    private static (int Line, double Share) Cell(double[] lines, double at)
    {
        var found = Array.BinarySearch(lines, at);
        var line = Math.Clamp(found < 0 ? ~found - 1 : found, 0, lines.Length - 2);
        return (line, (at - lines[line]) / (lines[line + 1] - lines[line]));
    }

    private bool IsEdge(int node, int axis) => Line(node, axis) == 0 || Line(node, axis) == Lines[axis].Length - 1;

    private double Width(int node, int axis) => (Lines[axis][Line(node, axis) + 1] - Lines[axis][Line(node, axis) - 1]) / 2;
}
