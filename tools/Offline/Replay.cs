using System.Text.Json;
using Lims.Acquisition.Core.Recordings;
using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Contracts.Trail;
using Lims.Reporting.Core.Audit;
using Lims.Reporting.Core.Results;
using Lims.Signals;

namespace Lims.Offline;

/// <summary>One analysis, recomputed. The difference is the first one, and null where every decision is the same.</summary>
internal sealed record Replayed(string Analysis, int Decisions, string? Summary, Flaw? Difference, string? Skipped = null)
{
    /// <summary>Sentences on record that are worded otherwise now. That is no flaw, since versions differ, but the reader must see it.</summary>
    public IReadOnlyList<Rewording> Reworded { get; init; } = [];
}

internal sealed record Rewording(string Event, string OnRecord, string Now)
{
    public static IEnumerable<Rewording> Between(string id, string onRecord, string now) => onRecord == now ? [] : [new(id, onRecord, now)];
}

/// <summary>Recomputes analyses from the raw bytes, and compares each decision with the one on record.</summary>
internal static class Replay
{
    public static IEnumerable<Replayed> Of(Evidence evidence, string? only)
    {
        var ofRecordings = evidence.Requests.Where(request => only is null || request.Analysis == only).GroupBy(request => request.Recording);
        foreach (var analyses in ofRecordings.SelectMany(requests => requests.Select(evidence.History).GroupBy(ReadingOf)))
        {
            using var scratch = new ScratchFolder();
            var blobs = new FolderBlobs(scratch["blobs"], durable: false);
            var stored = evidence.BlobsOf(analyses.Key.Recording);
            var compare = new Differences((was, now) => SameContent(stored, was, blobs, now));
            var (first, erased) = (analyses.First(), evidence.IsErased(analyses.Key.Recording));
            var reread = erased ? default : Reread(first, stored, scratch, blobs, compare);
            if (!erased) reread.Difference ??= StudyReplay.FalseRepeat(evidence, first.OfRecording);
            foreach (var history in analyses)
            {
                yield return erased ? new(history.Id, 0, null, null, "its signals were erased")
                    : history.End is null ? new(history.Id, 0, null, null, "it has not ended")
                    : reread.Difference is { } flaw ? new(history.Id, 0, null, flaw)
                    : Compare(history, reread.Signals!, blobs, compare);
            }
        }
        foreach (var (requested, analysed) in only is null ? evidence.Poolings() : []) yield return StudyReplay.Of(evidence, requested, analysed);
    }

    private static (string Recording, string Reading) ReadingOf(AnalysisHistory history) => (history.About.Recording!, Json.Write(history.Recording.Reading));

    private static (SignalSet? Signals, Flaw? Difference) Reread(
        AnalysisHistory history, IBlobs stored, ScratchFolder scratch, IBlobs blobs, Differences compare)
    {
        var (recording, where) = (history.Recording, history.OfRecording[0].Id);
        try
        {
            var now = Sealing.Seal(Sealing.Restore(recording, recording.Reading, stored, scratch.Path), blobs);
            // A session adds warnings and a visit that the file itself does not hold.
            var difference =
                compare.First(Json.ToElement(recording with { Warnings = [], Visit = null, Condition = null }), Json.ToElement(now with { Warnings = [] }));
            return (now.Signals, difference is null ? null : new(where, $"The raw file reads differently: {difference}."));
        }
        catch (Exception unreadable) when (unreadable is RefusedException or FileNotFoundException or InvalidDataException)
        {
            return (null, new(where, $"The raw file cannot be read: {unreadable.Message}"));
        }
    }

    private static Replayed Compare(AnalysisHistory history, SignalSet signals, IBlobs blobs, Differences compare)
    {
        var (plan, request) = (history.Request.Plan, history.RequestEvent);
        var before = history.OfRecording.Where(e => e.Position < request.Position).ToList();
        var duePlan = new AnalysisPlan(history.Recording.Hash, FrozenProtocol.From(plan.Protocol.Source), plan.Layout)
        {
            Rulings = Recording.Rulings(before),
            BadChannels = LeadRulings.InForce(before),
            ForReview = plan.ForReview,
        };
        var due = history.Request with { Signals = signals, Plan = duePlan };
        if (compare.First(request.Data, Json.ToElement(due)) is { } asked)
            return new(history.Id, 0, null, new(request.Id, $"The request does not follow from the trail: {asked}."));

        var recorded = history.Own.Where(e => e.Service is not (Services.Acquisition or Services.Reporting)).ToList();
        var replayed = Pipeline.Run(request with { Data = Json.ToElement(due) }, blobs);
        for (var i = 0; i < Math.Max(recorded.Count, replayed.Count); i++)
        {
            var (was, now) = (recorded.ElementAtOrDefault(i), replayed.ElementAtOrDefault(i));
            var difference = Difference(was, now, compare);
            if (difference is not null)
                return new(history.Id, i, null,
                    new((was ?? now)!.Id, $"{difference}. On record: {was?.Sentence() ?? "nothing."} Recomputed: {now?.Sentence() ?? "nothing."}"));
        }
        return new(history.Id, replayed.Count, replayed[^1].Sentence(), null)
        {
            Reworded = [.. recorded.Zip(replayed).SelectMany(pair => Rewording.Between(pair.First.Id, pair.First.Sentence(), pair.Second.Sentence()))],
        };
    }

    private static string? Difference(TrailEvent? was, TrailEvent? now, Differences compare)
    {
        if (was is null || now is null || (was.Type, was.Id) != (now.Type, now.Id)) return "another event comes here";
        // A failure holds only its wording.
        return was.Is<AnalysisFailed>() ? null : compare.First(was.Data, now.Data);
    }

    private static bool SameContent(IBlobs storedBlobs, BlobRef was, IBlobs newBlobs, BlobRef now)
    {
        try
        {
            var copy = new MemoryBlobs();
            using (var bytes = storedBlobs.Open(was)) was = copy.Put(bytes);
            using var start = newBlobs.Open(now);
            if (start.ReadByte() is '[' or '{')
                return new Differences((_, _) => false).First(copy.ReadJson<JsonElement>(was), newBlobs.ReadJson<JsonElement>(now)) is null;
            var (a, b) = (copy.ReadArray(was), newBlobs.ReadArray(now));
            return a.Shape.SequenceEqual(b.Shape) && a.Values.Zip(b.Values).All(pair => Differences.AreClose(pair.First, pair.Second));
        }
        catch (Exception unreadable) when (unreadable is IOException or InvalidDataException or JsonException)
        {
            return false;
        }
    }
}
