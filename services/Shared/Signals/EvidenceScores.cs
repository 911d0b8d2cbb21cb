using Lims.Contracts.Events;
using MathNet.Numerics.Distributions;

namespace Lims.Signals;

/// <summary>A p as a normal score, which is larger for more evidence, and about 0 on average without any.</summary>
internal static class EvidenceScores
{
    private const double SmallestP = 1e-4;

    public static double Of(double p) => -Normal.InvCDF(0, 1, Math.Clamp(p, SmallestP, 1 - SmallestP));

    public static double Field(this FieldAndSham block) => Of(block.FieldP);

    public static double? Sham(this FieldAndSham block) => block.ShamP.Count == 0 ? null : block.ShamP.Average(Of);

    /// <summary>Without a sham, the field's score is set against 0.</summary>
    public static double Gain(this FieldAndSham block) => block.Field() - (block.Sham() ?? 0);
}
