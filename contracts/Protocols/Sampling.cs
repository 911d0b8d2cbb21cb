namespace Lims.Contracts.Protocols;

/// <summary>How times become samples, everywhere.</summary>
internal static class Sampling
{
    /// <summary>Keeps a rounding error, as in 0.03 × 300, from counting as a further sample or moment.</summary>
    public const double Slack = 1e-9;

    public static long At(double seconds, double rateHz) => (long)Math.Floor((seconds * rateHz) + 0.5);

    public static int Nearest(double seconds, double rateHz) => checked((int)At(seconds, rateHz));

    public static int Covering(double seconds, double rateHz) => (int)Math.Ceiling((seconds * rateHz) - Slack);
}
