using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Trail;
using Lims.Hosting.Blobs;
using Lims.Reporting.Core.Audit;
using Lims.Reporting.Ledgers;

namespace Lims.Reporting.Service.Auditing;

/// <summary>Evidence, with what was found in checking it.</summary>
internal sealed record Examined(Evidence Evidence, Verification Found) : IDisposable
{
    public void Dispose() => Evidence.Dispose();
}

/// <summary>Gathers evidence from the services' own stores. The ledger and its rows are only copies, and are themselves checked against them.</summary>
internal sealed class Archive(Ledger ledger, RowCheck rows, Stores stores, BlobStore blobs, CheckpointCopies outside, CheckpointReader checkpoint)
{
    private const string RigAway = "RigControl does not answer, so its events were checked in the ledger's copy, and not in its own store.";

    /// <param name="forBundle">A bundle is signed, so it takes its study's whole checkpoint, and nothing from the ledger's copies.</param>
    public async Task<Examined> Examine(string id, Trust trust, bool forBundle, CancellationToken cancel)
    {
        var evidence = new Evidence(await ScopeOf(id, cancel), blobs.Of);
        try
        {
            var gathering = await Gather(evidence, forBundle, mayLackRig: !forBundle && !evidence.IsOfStudy, cancel);
            var ofTrail = Task.Run(() => Verification.Of(evidence, trust, cancel), cancel);
            var ofRows = rows.Flaws(evidence.Scope, cancel);
            await Task.WhenAll(ofTrail, ofRows);
            var found = (await ofTrail).With([.. gathering.Flaws, .. await ofRows]);
            return new(evidence, gathering.IsRigAway ? found with { Notes = [.. found.Notes, RigAway] } : found);
        }
        catch
        {
            evidence.Dispose();
            throw;
        }
    }

    /// <summary>
    /// What a study's results may rest on: its events from the services' own stores, checked against their seals, and held apart while they are used.
    /// So no change to a table, however brief, can enter a result.
    /// </summary>
    public async Task<T> WithSoundTrail<T>(string study, Trust trust, Func<Evidence, List<EventLink>, Task<T>> use, CancellationToken cancel)
    {
        using var evidence = new Evidence(new(study), blobs.Of);
        var gathering = await Gather(evidence, forBundle: false, mayLackRig: true, cancel);
        var found = await Task.Run(new TrailCheck(evidence, trust, readsBlobs: false, cancel).Run, cancel);
        return found.With(gathering.Flaws).Flaws is [var flaw, ..]
            ? throw new RefusedException($"The study cannot be pooled, since its trail does not verify at {flaw.Where}. {flaw.What} See `lims audit verify`.")
            : await use(evidence, TrailCut.BasisOf(evidence, trustsRig: !gathering.IsRigAway));
    }

    // Anyone who can write to the ledger can add to a copy's end, and only RigControl's own store would show that.
    private static TrailEvent? UnenteredEnd(Evidence evidence, string checkpoints)
    {
        var last = evidence.Scope.Session is { } session ? evidence.Spool.LastIn(Streams.Session(session)) : null;
        return last is null || evidence.Spool.Read(checkpoints).SelectMany(Payloads.LinksOf).Contains(last.Link) ? null : last;
    }

    private async Task<Gathering> Gather(Evidence evidence, bool forBundle, bool mayLackRig, CancellationToken cancel)
    {
        var scope = evidence.Scope;
        var isStudy = evidence.IsOfStudy;
        var isExcerpt = !isStudy && !forBundle;
        var gathering = new Gathering(evidence, ledger, stores, mayLackRig, cancel);
        var checkpoints = Streams.Checkpoints(scope.Study!);
        // This copy is read first, so that whatever it holds is already in the store.
        var latest = (await outside.Latest(Streams.Fold(scope.Study!), cancel))?.Link;
        foreach (var stream in Streams.Around(scope)) evidence.Spool.Expect(stream);
        var inLedger = await ledger.StreamsOf(scope, cancel);
        // No entry of a checkpoint is filed under a recording or a session.
        if (!isStudy && inLedger.Contains(checkpoints)) gathering.Flaws.Add(new(checkpoints, Gathering.OnlyInLedger));
        await gathering.Read(Streams.Around(scope).Concat(inLedger).Except([checkpoints]));
        await gathering.ReadWhatIsNamed();

        await (isExcerpt ? checkpoint.Excerpt(gathering, checkpoints, latest, cancel) : checkpoint.Whole(gathering, checkpoints, cancel));
        await gathering.ReadWhatIsNamed();
        if (gathering.IsRigAway && UnenteredEnd(evidence, checkpoints) is { } unentered)
            gathering.Flaws.Add(new(unentered.Id, "No signature covers it, and RigControl does not answer, so it cannot be checked."));

        if (latest is not null && Verification.LinkFlaw(latest, "the checkpoint kept outside the database", evidence.Find(latest)) is { } cutBack)
            gathering.Flaws.Add(cutBack);
        return gathering;
    }

    private async Task<About> ScopeOf(string id, CancellationToken cancel)
    {
        if (await ledger.Where(e => e.Analysis == id || e.Recording == id || e.Session == id, cancel, most: 5000) is [_, ..] found)
            return (found.Find(e => e.About.Recording is not null) ?? found[0]).About with { Analysis = null };
        // What was removed from the ledger may still be in a checkpoint, and a study in its own stream.
        if (Hashes.IsHex(id, 16) && await ledger.Where(e => e.Covers!.Contains(id), cancel, most: 1) is [var entry])
            return entry.As<StudyCheckpointed>().Of with { Analysis = null };
        var known = await outside.Latest(id, cancel) is not null || await stores.Of(Services.Acquisition, [Streams.Study(id)], cancel).AnyAsync(cancel);
        return known ? new(id) : throw Ledger.NothingNamed(id);
    }
}
