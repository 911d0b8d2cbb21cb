using Lims.Acquisition.Core.Formats;
using Lims.Acquisition.Core.Recordings;
using Lims.Acquisition.Core.Tables;
using Lims.Cointegration.Core;
using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Contracts.Trail;
using Lims.Preprocessing.Core.Dc;
using Lims.Reporting.Core.Erp;
using Lims.Signals;

namespace Lims.Offline;

/// <summary>The tests that stand alone, outside any analysis.</summary>
internal static class LocalTests
{
    /// <param name="path">A table of averages, a column for each lead.</param>
    public static (CointegrationResult Found, string Summary) Cointegrate(string path, CointegrationSettings settings)
    {
        var (leads, averages, unread) = Averages.Read(path);
        settings.CheckLag(averages.Shape[1]);
        var decisions = Factors.Decide(leads, averages, settings).ToList();
        var raised = decisions.OfType<WarningRaised>().Select(one => one.Warning);
        var found = CointegrationResult.From(decisions)! with { Warnings = [.. unread, .. raised] };
        return (found, decisions[^1].Sentence());
    }

    public static BenchTested OnBench(BenchKind kind, DcProtocol protocol, RecordingFile file)
    {
        using var scratch = new ScratchFolder();
        var blobs = new FolderBlobs(scratch.Path, durable: false);
        return BenchTests.Run(kind, protocol, Sealing.Seal(file, blobs), blobs);
    }

    public static SkinCompared OnSkin(
        DcProtocol protocol, IEnumerable<RecordingFile> files, IReadOnlyDictionary<string, string> prepared, double limitMillivolts) =>
        SkinTest.Compare([.. files.SelectMany(file => Sites(protocol, file, prepared))], limitMillivolts);

    private static List<SkinSite> Sites(DcProtocol protocol, RecordingFile file, IReadOnlyDictionary<string, string> prepared)
    {
        using var scratch = new ScratchFolder();
        var blobs = new FolderBlobs(scratch.Path, durable: false);
        return SkinTest.Measure(protocol, Sealing.Seal(file, blobs).Signals, prepared, blobs);
    }
}
