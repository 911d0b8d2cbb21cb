using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace Lims.Statistics.Core.Evoked;

/// <summary>One value for each of eight points. The width is fixed, so that sums across them have one order on any CPU.</summary>
internal struct Eight(Vector256<double> low, Vector256<double> high)
{
    public const int Count = 8;

    public Vector256<double> Low = low;
    public Vector256<double> High = high;

    [UnscopedRef]
    public Span<double> Values => MemoryMarshal.Cast<Eight, double>(new Span<Eight>(ref this));

    /// <summary>One bit for each value that is above its limit, the first lowest.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly uint Exceeds(Eight limits) =>
        Vector256.GreaterThan(Low, limits.Low).ExtractMostSignificantBits() | (Vector256.GreaterThan(High, limits.High).ExtractMostSignificantBits() << 4);
}
