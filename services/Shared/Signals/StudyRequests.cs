using System.Text.Json;
using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Trail;

namespace Lims.Signals;

/// <summary>A large study's entries travel by reference, as signals do: one event of tens of megabytes would exhaust a service or the broker.</summary>
internal static class StudyRequests
{
    public const int MostBytesInEvent = 4 << 20;

    public static bool IsOne(TrailEvent e) => e.Is<StudyAnalysisRequested>() || e.Is<LargeStudyAnalysisRequested>();

    /// <param name="blobs">Those kept under the id of the results.</param>
    public static IEvent EventFor(StudyAnalysisRequested request, IBlobs blobs)
    {
        using var json = ScratchFile.Create();
        JsonSerializer.Serialize(json, request, Json.Options);
        if (json.Length <= MostBytesInEvent) return request;
        json.Position = 0;
        return new LargeStudyAnalysisRequested(blobs.Put(json), request.Protocol.Name, request.Latest, request.Entries.Count, request.LeftOut.Count);
    }

    /// <param name="blobsOf">Gives the blobs that are kept under an id.</param>
    public static StudyAnalysisRequested In(TrailEvent e, Func<string, IBlobs> blobsOf)
    {
        if (!e.Is<LargeStudyAnalysisRequested>()) return e.As<StudyAnalysisRequested>();
        var (blobs, blob) = (blobsOf(Streams.IdOf(e.Stream)), e.As<LargeStudyAnalysisRequested>().Request);
        using (var bytes = blobs.Open(blob))
        {
            if (Hashes.Of(bytes) != blob.Blob) throw new RefusedException($"The entries that {e.Id} names were changed; see `lims audit verify`.");
        }

        return blobs.ReadJson<StudyAnalysisRequested>(blob);
    }
}
