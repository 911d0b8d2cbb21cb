using Lims.Contracts;

namespace Lims.Acquisition.Core.Formats;

/// <summary>The most that a recording may hold; all are well above what labs bring.</summary>
internal static class Limits
{
    public const long FileBytes = 64L << 30;
    public const int Channels = 1024;
    public const int Markers = 1_000_000;
    public const int Gaps = 10_000;
    public const int AnnotationBytesPerRecord = 16 << 20;

    /// <summary>A table of events, a record, or any other part of a binary file that is held whole.</summary>
    public const int TableBytes = 32 << 20;
    public const int Depth = 32;
    public const double LowestRateHz = 1e-4;
    public const double HighestRateHz = 1e6;

    public static string FileTooLarge => $"The file is larger than the limit of {FileBytes >> 30} GiB.";

    public static void CheckCounts(int markers, int gaps)
    {
        if (markers > Markers) throw new RefusedException($"The file has more than the limit of {Markers:N0} markers.");
        if (gaps > Gaps) throw new RefusedException($"The file has more than the limit of {Gaps:N0} gaps.");
    }

    public static int CheckChannels(double count) =>
        count is >= 1 and <= Channels ? (int)count : throw new RefusedException($"The file names {count} channels; the limit is 1 to {Channels:N0}.");

    public static double CheckRate(double rateHz) => rateHz is >= LowestRateHz and <= HighestRateHz
        ? rateHz
        : throw new RefusedException($"A channel has {rateHz:G4} samples a second; the limit is {LowestRateHz} to {HighestRateHz:N0}.");

    public static double CheckScale(double scale, string channel) => Math.Abs(scale) is > 1e-30 and < 1e30
        ? scale
        : throw new RefusedException($"The file's header gives channel {Words.Quote(channel)} no usable scale.");

    /// <summary>EEG packs to about half. Far more than that is a file made to exhaust its reader.</summary>
    public static void CheckUnpacked(double bytes, long fileBytes)
    {
        if (bytes > Math.Max(256 << 20, 100.0 * fileBytes))
            throw new RefusedException("The file unpacks to more than the limit of 256 MiB, or of 100 times its size; save it without compression.");
    }
}
