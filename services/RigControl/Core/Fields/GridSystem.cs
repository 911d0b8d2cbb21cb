using System.Runtime.CompilerServices;

namespace Lims.RigControl.Core.Fields;

/// <summary>
/// A symmetric system with seven entries a row, solved by conjugate gradients with a modified incomplete Cholesky factor.
/// It is kept as four bands, since a general sparse matrix of a million rows would be many times slower.
/// </summary>
internal sealed class GridSystem(Grid grid)
{
    private const double Tolerance = 1e-8;
    private const double Modification = 0.97;
    private const int MostIterations = 5000;

    /// <summary>0 for a node that is no unknown.</summary>
    public double[] Diagonal { get; } = new double[grid.Count];

    /// <summary>By axis, the conductance from each node to the next.</summary>
    public double[][] Links { get; } = [new double[grid.Count], new double[grid.Count], new double[grid.Count]];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double[] Solve(double[] sources, Action<double> progress)
    {
        var (pivots, residual) = (InversePivots(), (double[])sources.Clone());
        var (solution, work, direction) = (new double[grid.Count], new double[grid.Count], new double[grid.Count]);
        var (first, previous) = (0.0, 1.0);
        for (var iteration = 0; iteration < MostIterations; iteration++)
        {
            Precondition(pivots, residual, work);
            var size = Dot(residual, work);
            if (iteration == 0) first = size;
            if (size <= Tolerance * Tolerance * first) return solution;
            progress(Math.Log(size / first) / Math.Log(Tolerance * Tolerance));

            var keep = size / previous;
            for (var i = 0; i < work.Length; i++) direction[i] = work[i] + (keep * direction[i]);
            Multiply(direction, work);
            var step = size / Dot(direction, work);
            for (var i = 0; i < work.Length; i++) (solution[i], residual[i]) = (solution[i] + (step * direction[i]), residual[i] - (step * work[i]));
            previous = size;
        }
        throw new InvalidOperationException("The field's solution did not converge.");
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double Dot(double[] a, double[] b)
    {
        var sum = 0.0;
        for (var i = 0; i < a.Length; i++) sum += a[i] * b[i];
        return sum;
    }

    private double[] InversePivots()
    {
        var inverse = new double[grid.Count];
        for (var i = 0; i < inverse.Length; i++)
        {
            if (Diagonal[i] == 0) continue;
            var pivot = Diagonal[i];
            for (var axis = 0; axis < 3; axis++)
            {
                var before = i - grid.Strides[axis];
                var link = Links[axis][before];
                pivot -= link * (link + (Modification * (Links[0][before] + Links[1][before] + Links[2][before] - link))) * inverse[before];
            }
            inverse[i] = 1 / pivot;
        }
        return inverse;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Multiply(double[] v, double[] result)
    {
        var (x, y, z, diagonal, row, plane) = (Links[0], Links[1], Links[2], Diagonal, grid.Strides[1], grid.Strides[2]);
        for (var i = plane; i < v.Length - plane; i++)
        {
            result[i] = (diagonal[i] * v[i]) - (x[i] * v[i + 1]) - (x[i - 1] * v[i - 1]) - (y[i] * v[i + row]) - (y[i - row] * v[i - row])
                - (z[i] * v[i + plane]) - (z[i - plane] * v[i - plane]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Precondition(double[] pivots, double[] residual, double[] v)
    {
        var (x, y, z, row, plane) = (Links[0], Links[1], Links[2], grid.Strides[1], grid.Strides[2]);
        for (var i = plane; i < v.Length - plane; i++)
            v[i] = pivots[i] * (residual[i] + (y[i - row] * v[i - row]) + (z[i - plane] * v[i - plane]) + (x[i - 1] * v[i - 1]));
        for (var i = v.Length - plane - 1; i >= plane; i--)
            v[i] += pivots[i] * ((y[i] * v[i + row]) + (z[i] * v[i + plane]) + (x[i] * v[i + 1]));
    }
}
