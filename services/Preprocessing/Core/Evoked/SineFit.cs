using System.Runtime.CompilerServices;
using Lims.Signals;
using MathNet.Numerics.LinearAlgebra;

namespace Lims.Preprocessing.Core.Evoked;

/// <summary>Least squares of a sinusoid of known frequency plus a line, on stretches of up to <c>longest</c> samples.</summary>
internal sealed class SineFit
{
    private readonly double[][] terms;
    private readonly Dictionary<(int From, int To), Matrix<double>> inverses = [];

    public SineFit(double hz, double rateHz, int longest)
    {
        terms = [new double[longest], new double[longest], new double[longest], new double[longest]];
        for (var i = 0; i < longest; i++)
        {
            (terms[0][i], terms[1][i]) = Math.SinCos(Math.Tau * hz * (i / rateHz));
            (terms[2][i], terms[3][i]) = (1, i / rateHz);
        }
    }

    /// <summary>The sine and cosine weights that fit the stretch from sample <paramref name="from"/> on, with time 0 at its start.</summary>
    public (double Sine, double Cosine) Fit(ReadOnlySpan<double> stretch, int from)
    {
        var to = stretch.Length;
        if (to - from < terms.Length) return (0, 0);
        if (!inverses.TryGetValue((from, to), out var inverse))
            inverses[(from, to)] = inverse = Matrix<double>.Build.Dense(4, 4, (i, j) => Sums.Dot(terms[i].AsSpan(from..to), terms[j].AsSpan(from..to)))
                .PseudoInverse();

        double sine = 0, cosine = 0;
        for (var term = 0; term < terms.Length; term++)
        {
            var projection = Sums.Dot(stretch[from..], terms[term].AsSpan(from..to));
            sine += inverse[0, term] * projection;
            cosine += inverse[1, term] * projection;
        }
        return (sine, cosine);
    }

    public double Amplitude(ReadOnlySpan<double> stretch)
    {
        var (sine, cosine) = Fit(stretch, 0);
        return double.Hypot(sine, cosine);
    }

    /// <summary>Subtracts the fitted sinusoid from the whole stretch, and returns its amplitude.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Remove(Span<double> stretch, int from)
    {
        var (sine, cosine) = Fit(stretch, from);
        var (sines, cosines) = (terms[0], terms[1]);
        for (var i = 0; i < stretch.Length; i++) stretch[i] -= (sine * sines[i]) + (cosine * cosines[i]);
        return double.Hypot(sine, cosine);
    }
}
