namespace Lims.Acquisition.Core.Formats;

/// <summary>The most that a recording may hold; all are well above what labs bring.</summary>
public static class Limits
{
    public const long FileBytes = 64L << 30;
    public const int Channels = 1024;
    public const int Markers = 1_000_000;
    public const int Gaps = 10_000;
    public const int AnnotationBytesPerRecord = 16 << 20;
    public const double LowestRateHz = 1e-4;
    public const double HighestRateHz = 1e6;

    public static string FileTooLarge => $"The file is larger than the limit of {FileBytes >> 30} GiB.";
}
