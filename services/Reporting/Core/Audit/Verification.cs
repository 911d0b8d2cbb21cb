using System.Text.Json;
using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Trail;

namespace Lims.Reporting.Core.Audit;

/// <summary>Whether a trail is as it was written: its chains, its links between services, its signatures and its blobs.</summary>
internal sealed record Verification(
    bool Ok, IReadOnlyList<Flaw> Flaws, int Events, int Blobs, int Recordings, int Analyses, IReadOnlyList<string> Keys, IReadOnlyList<string> Notes)
{
    /// <param name="trustedKeys">Null accepts any key, which shows only that the trail agrees with itself.</param>
    public static Verification Of(Evidence evidence, IReadOnlyCollection<string>? trustedKeys)
    {
        var blobs = evidence.Events.Where(e => e.About.Recording is not null)
            .SelectMany(e => Evidence.BlobsIn(e).Select(blob => (Recording: e.About.Recording!, Blob: blob, Event: e)))
            .DistinctBy(b => (b.Recording, b.Blob)).ToList();
        var erased = blobs.Select(b => b.Recording).Distinct().Where(evidence.IsErased).ToHashSet();
        blobs.RemoveAll(b => erased.Contains(b.Recording));
        List<Flaw> flaws =
        [
            .. evidence.Streams.SelectMany(stream => ChainFlaws(stream.Key, stream.Value)),
            .. LinkFlaws(evidence),
            .. evidence.Events.Where(e => e.Service == Services.Reporting).SelectMany(e => SignatureFlaws(e.Id, e.Hash, e.Signature, trustedKeys)),
            .. blobs.SelectMany(b => BlobFlaws(evidence, b.Recording, b.Blob, b.Event)),
        ];

        var requested = evidence.Events.Where(e => e.Is<AnalysisRequested>()).Select(e => e.About.Analysis!).ToList();
        List<string> notes =
        [
            .. erased.Select(recording => $"The signals of recording {recording} were erased on withdrawal of consent; its events are checked."),
            .. requested.Except(evidence.Events.Where(e => e.Is<AnalysisSealed>()).Select(e => e.About.Analysis!))
                .Select(id => $"Analysis {id} has no seal yet."),
        ];
        if (Unvouched(evidence) is > 0 and var count) notes.Add($"No seal or checkpoint covers {Words.Count(count, "recent event")} yet.");
        var keys = evidence.Events.Select(e => e.Signature?.Fingerprint).OfType<string>().Distinct();
        return new(flaws.Count == 0, flaws, evidence.Events.Count(), blobs.Count, evidence.Events.Count(e => e.Is<RecordingSealed>()), requested.Count,
            [.. keys], notes);
    }

    public Verification With(IEnumerable<Flaw> more)
    {
        List<Flaw> all = [.. Flaws.Union(more)];
        return this with { Flaws = all, Ok = all.Count == 0 };
    }

    public static IEnumerable<Flaw> SignatureFlaws(string where, string? hash, Signature? signature, IReadOnlyCollection<string>? trustedKeys)
    {
        if (signature is null) yield return new(where, "It has no signature.");
        else if (!signature.Covers(hash ?? "")) yield return new(where, "Its signature does not fit it.");
        else if (trustedKeys?.Contains(signature.Key) == false)
            yield return new(where, $"It is signed by key {signature.Fingerprint}, which is not a trusted one.");
    }

    /// <summary>What is wrong with the event that a link names, or null.</summary>
    public static Flaw? LinkFlaw(EventLink link, string voucher, IReadOnlyDictionary<string, TrailEvent> byId) => byId.GetValueOrDefault(link.Id) switch
    {
        null => new(link.Id, $"It is missing, though {voucher} vouches for it."),
        var found when found.Hash != link.Hash => new(link.Id, $"It is not the event that {voucher} vouches for: its stream was rewritten up to here."),
        _ => null,
    };

    private static IEnumerable<Flaw> ChainFlaws(string stream, IReadOnlyList<TrailEvent> events)
    {
        TrailEvent? before = null;
        foreach (var e in events)
        {
            var expected = $"{stream}/{(before?.Position ?? 0) + 1}";
            if (!MatchesItsHash(e)) yield return new(e.Id, "Its content does not match its hash.");
            if (e.Id != expected)
                yield return new(expected, $"It is {(events.Any(other => other.Id == expected) ? "out of its place" : "missing")}: {e.Id} stands there.");
            else if (e.Previous != before?.Hash) yield return new(e.Id, "It does not follow from the event before it.");
            before = e;
        }
    }

    private static bool MatchesItsHash(TrailEvent e)
    {
        try
        {
            return e.Hash == e.ComputeHash();
        }
        catch (Exception unwritable) when (unwritable is JsonException or InvalidOperationException or FormatException)
        {
            return false;
        }
    }

    private static IEnumerable<Flaw> LinkFlaws(Evidence evidence)
    {
        var byId = evidence.Events.DistinctBy(e => e.Id).ToDictionary(e => e.Id);
        return evidence.Events.SelectMany(e => evidence.LinksOf(e).Select(link => LinkFlaw(link, e.Id, byId))).OfType<Flaw>().DistinctBy(flaw => flaw.Where);
    }

    private static IEnumerable<Flaw> BlobFlaws(Evidence evidence, string recording, BlobRef blob, TrailEvent namedBy)
    {
        try
        {
            using var bytes = evidence.BlobsOf(recording).Open(blob);
            return Hashes.Of(bytes) == blob.Blob ? [] : [new($"blob {blob.Blob}", $"Its bytes were changed; {namedBy.Id} names it.")];
        }
        catch (Exception unreadable) when (unreadable is FileNotFoundException or InvalidDataException or RefusedException)
        {
            return [new($"blob {blob.Blob}", $"It is missing or unreadable; {namedBy.Id} names it.")];
        }
    }

    /// <summary>How many events no signature reaches, through links and predecessors.</summary>
    private static int Unvouched(Evidence evidence)
    {
        var byId = evidence.Events.DistinctBy(e => e.Id).ToDictionary(e => e.Id);
        var open = new Stack<string>(byId.Values.Where(e => e.Signature is not null).Select(e => e.Id));
        while (open.TryPop(out var id))
        {
            if (!byId.Remove(id, out var e)) continue;
            foreach (var next in evidence.LinksOf(e).Select(link => link.Id).Append($"{e.Stream}/{e.Position - 1}")) open.Push(next);
        }
        return byId.Values.Count(e => e.About.Study is not null);
    }
}
