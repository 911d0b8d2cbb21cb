using Lims.Signals;

namespace Lims.RigControl.Core.Fields;

/// <summary>The potential between fixed conductors and around a floating one, by finite volumes.</summary>
internal sealed class Laplace
{
    private readonly Grid grid;
    private readonly double[] potential;

    /// <param name="fixedVolts">The potential of a node where it is given, which it must be on the grid's faces.</param>
    /// <param name="inBody">The floating conductor, which carries no net charge.</param>
    public Laplace(Grid grid, Func<int, double?> fixedVolts, Func<Point, bool> inBody, Action<double> progress)
    {
        this.grid = grid;
        var nodes = Enumerable.Range(0, grid.Count);
        var (given, body) = (nodes.Select(fixedVolts).ToArray(), nodes.Select(node => inBody(grid[node])).ToArray());
        var system = new GridSystem(grid);
        var (fromFixed, toBody) = (new double[grid.Count], new double[grid.Count]);
        foreach (var node in nodes.Where(node => given[node] is null && !body[node]))
        {
            for (var side = 0; side < 6; side++)
            {
                var (axis, other) = (side / 2, node + (side % 2 == 0 ? grid.Strides[side / 2] : -grid.Strides[side / 2]));
                // An edge ends where it meets the body, which spares the head a staircase.
                var reach = (grid[other] - grid[node]).Length * (body[other] ? ShareOutside(grid[node], grid[other], inBody) : 1);
                var conductance = grid.Face(node, axis) / reach;
                system.Diagonal[node] += conductance;
                if (body[other]) toBody[node] += conductance;
                else if (given[other] is { } volts) fromFixed[node] += conductance * volts;
                else if (other > node) system.Links[axis][node] = conductance;
            }
        }

        // One solution with the body grounded and one with it alone at 1 V, mixed so that their charges on it cancel.
        var shares = new double[2];
        var solved = AllCores.Map(2, which => system.Solve(which == 0 ? fromFixed : toBody, share =>
        {
            shares[which] = share;
            progress(shares.Average());
        }));
        BodyVolts = nodes.Sum(node => toBody[node] * solved[0][node]) / nodes.Sum(node => toBody[node] * (1 - solved[1][node]));
        potential = [.. nodes.Select(node => body[node] ? BodyVolts : given[node] ?? solved[0][node] + (BodyVolts * solved[1][node]))];
    }

    public double BodyVolts { get; }

    public double VoltsAt(Point place) => grid.Interpolate(potential, place);

    /// <summary>In V/m, by differences over <paramref name="stepCm"/>.</summary>
    public double FieldAt(Point place, double stepCm)
    {
        double Along(Point axis) => (VoltsAt(place + (stepCm / 2 * axis)) - VoltsAt(place - (stepCm / 2 * axis))) / stepCm;
        return 100 * new Point(Along(new(1, 0, 0)), Along(new(0, 1, 0)), Along(new(0, 0, 1))).Length;
    }

    /// <summary>In V/m. The mean field out to several distances along the normal, beyond the cells that the surface cuts, is followed back to 0.</summary>
    public double SurfaceField(Point place, Point normal, double stepCm)
    {
        double[] distances = [.. Enumerable.Range(0, 12).Select(i => stepCm * (1.5 + (i / 3.0)))];
        double[] means = [.. distances.Select(distance => (VoltsAt(place + (distance * normal)) - BodyVolts) / distance)];
        return 100 * Math.Abs(MathNet.Numerics.Fit.Polynomial(distances, means, 2)[0]);
    }

    private static double ShareOutside(Point outside, Point inside, Func<Point, bool> inBody)
    {
        var (low, high) = (0.0, 1.0);
        while (high - low > 1e-3)
        {
            var middle = (low + high) / 2;
            (low, high) = inBody(outside + (middle * (inside - outside))) ? (low, middle) : (middle, high);
        }
        return high;
    }
}
