using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Trail;
using Lims.Signals;

namespace Lims.Reporting.Core.Audit;

/// <summary>One pass over the evidence, a recording at a time.</summary>
internal sealed class TrailCheck(Evidence evidence, Trust trust, bool readsBlobs, CancellationToken cancel)
{
    private readonly List<Flaw> ofChains = [], ofLinks = [], ofSignatures = [], ofBlobs = [];
    private readonly List<string> notes = [];
    private readonly HashSet<string> checkedStreams = [], sealedAnalyses = [], keys = [];
    private readonly Coverage coverage = new(evidence);
    private readonly StampCheck stamps = new(evidence, trust.Authorities ?? []);
    private int blobs, recordings;

    public Verification Run()
    {
        foreach (var recording in evidence.Recordings)
        {
            foreach (var stream in evidence.StreamsOf(recording)) CheckStream(stream);
            if (readsBlobs) CheckBlobs(recording);
        }

        foreach (var stream in evidence.Spool.Names) CheckStream(stream);
        foreach (var request in readsBlobs ? evidence.PoolingRequests : []) CheckEntries(request);

        var unsealed = evidence.Requests.Select(request => request.Analysis!).Except(sealedAnalyses);
        notes.AddRange(unsealed.Select(id => $"Analysis {id} has no seal yet."));
        if (coverage.Uncovered() is > 0 and var count) notes.Add($"No seal or checkpoint covers {Words.Count(count, "recent event")} yet.");
        List<Flaw> flaws = [.. ofChains, .. ofLinks.DistinctBy(flaw => flaw.Where), .. ofSignatures, .. stamps.Flaws, .. ofBlobs];
        return new(flaws.Count == 0, flaws, evidence.Spool.Count, blobs, recordings, evidence.Requests.Count, [.. keys], [.. notes, .. stamps.Notes()])
        {
            Stamps = stamps.Shown,
        };
    }

    private void CheckStream(string stream)
    {
        cancel.ThrowIfCancellationRequested();
        if (!checkedStreams.Add(stream)) return;
        var wholeFrom = evidence.Scope.Study is { } study && stream == Streams.Checkpoints(study) ? evidence.CheckpointWholeFrom : 0;
        TrailEvent? before = null;
        foreach (var e in evidence.Spool.Read(stream))
        {
            if (!Verification.MatchesItsHash(e)) ofChains.Add(new(e.Id, "Its content does not match its hash."));
            else stamps.Meet(e);
            if (e.Position > wholeFrom || e.Stream != stream || wholeFrom == 0) CheckPlace(stream, before, e);
            CheckVouching(e);
            if (e.Is<RecordingSealed>()) recordings++;
            if (e.Is<AnalysisSealed>() && e.About.Analysis is { } analysis) sealedAnalyses.Add(analysis);
            before = e;
        }
    }

    private void CheckPlace(string stream, TrailEvent? before, TrailEvent e)
    {
        var position = (before?.Position ?? 0) + 1;
        if (e.Stream != stream || e.Position != position)
        {
            var expected = new EventLink($"{stream}/{position}", "");
            ofChains.Add(new(expected.Id, $"It is {(evidence.Find(expected) is null ? "missing" : "out of its place")}: {e.Id} stands there."));
        }
        else if (e.Previous != before?.Hash)
        {
            ofChains.Add(new(e.Id, "It does not follow from the event before it."));
        }
    }

    private void CheckVouching(TrailEvent e)
    {
        if (e.Service == Services.Reporting) ofSignatures.AddRange(Verification.SignatureFlaws(e.Id, e.Hash, e.Signature, trust.Keys));
        if (e.Signature is not null)
        {
            keys.Add(e.Signature.Fingerprint);
            coverage.Signed(e);
        }

        foreach (var link in evidence.LinksOf(e))
        {
            if (Verification.LinkFlaw(link, e.Id, evidence.Find(link)) is { } flaw) ofLinks.Add(flaw);
            if (e.Signature is not null) coverage.Reach(link);
        }
    }

    private void CheckBlobs(string recording)
    {
        var named = evidence.EventsOf(recording).SelectMany(Payloads.BlobsIn, (e, blob) => (Event: e, Blob: blob)).DistinctBy(one => one.Blob).ToList();
        if (named.Count > 0 && evidence.IsErased(recording))
        {
            notes.Add($"The signals of recording {recording} were erased on withdrawal of consent; its events are checked.");
            return;
        }

        blobs += named.Count;
        foreach (var (e, blob) in named)
        {
            if (BlobFault(recording, blob) is { } fault) ofBlobs.Add(new($"blob {blob.Blob}", $"{fault}; {e.Id} names it."));
        }
    }

    /// <summary>A large study's entries lie in a blob, and vouch for their seals as an event's would.</summary>
    private void CheckEntries(TrailEvent request)
    {
        if (Payloads.BlobsIn(request) is not [var blob] || !Verification.MatchesItsHash(request)) return;
        blobs++;
        if (BlobFault(Streams.IdOf(request.Stream), blob) is { } fault)
        {
            ofBlobs.Add(new($"blob {blob.Blob}", $"{fault}; {request.Id} names it."));
            return;
        }

        var asked = StudyRequests.In(request, evidence.BlobsOf);
        var seals = asked.Entries.Concat(asked.Conduct?.Others ?? []).Select(entry => entry.Seal).Concat(asked.Conduct?.Basis ?? []);
        ofLinks.AddRange(seals.Select(seal => Verification.LinkFlaw(seal, request.Id, evidence.Find(seal))).OfType<Flaw>());
    }

    private string? BlobFault(string id, BlobRef blob)
    {
        try
        {
            using var bytes = evidence.BlobsOf(id).Open(blob);
            return Hashes.Of(bytes) == blob.Blob ? null : "Its bytes were changed";
        }
        catch (Exception unreadable) when (unreadable is FileNotFoundException or InvalidDataException or RefusedException)
        {
            return "It is missing or unreadable";
        }
    }
}
