using Lims.Acquisition.Service.Importing;
using Lims.Acquisition.Service.Laboratory;
using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Trail;
using Lims.Hosting.Blobs;
using Lims.Hosting.Events;
using Lims.Hosting.Messaging;
using Lims.Signals;
using Marten;

namespace Lims.Acquisition.Service.Erasing;

/// <summary>
/// Erases the key, signals and scans of a subject who has withdrawn. It runs with the withdrawal itself, and again on hearing of it or of a new
/// recording, which finishes an erasure that a crash cut short and catches an import that was under way.
/// </summary>
internal sealed class Eraser(EventLog log, BlobStore blobs, IViews views, SubjectKeys keys, PlainIdentities plain, InboxEraser inbox) : IHearsEvents
{
    public async Task Hear(IReadOnlyList<TrailEvent> events, CancellationToken cancel)
    {
        if (events.FirstOrDefault(e => e.Is<ConsentWithdrawn>() || e.Is<RecordingSealed>()) is { } cause) await Erase(cause.About, cancel);
    }

    /// <summary>For the person who records the withdrawal: empties the subject's inbox folder, and tells what Lims cannot erase.</summary>
    public async Task<List<string>> OutOfReach(About subject, CancellationToken cancel)
    {
        var history = await log.Read(Streams.Subject(subject.Study!, subject.Subject!), cancel);
        string?[] places =
        [
            inbox.Empty(subject),
            history.Any(e => e.Is<SessionAdmitted>()) ? "samples that a rig has not yet delivered. It drops them when it next reaches Acquisition" : null,
            "backups, bundles and datasets that were saved earlier, and the files on the computers that sent them",
            "whatever was typed into the trail, such as a note",
        ];
        return [.. places.OfType<string>().Select(place => $"Not reached: {place}.")];
    }

    public async Task<List<TrailEvent>> Erase(About subject, CancellationToken cancel)
    {
        var (stream, added) = (Streams.Subject(subject.Study!, subject.Subject!), new List<TrailEvent>());
        if ((await log.Read(stream, cancel)).FirstOrDefault(e => e.Is<ConsentWithdrawn>()) is not { } withdrawal) return added;

        await plain.Prepare(cancel);
        await keys.Destroy(stream, cancel);
        inbox.Tidy(withdrawal);
        ScratchFolder.Sweep(Path.GetTempPath());
        await using var session = views.LightweightSession();
        session.DeleteWhere<ConsentScan>(scan => scan.SubjectStream == stream);
        await session.SaveChangesAsync(cancel);
        added.AddRange(await log.Add(stream, new(Services.ActorOf(Services.Acquisition), withdrawal.About, withdrawal.Link), NoteScansErased, cancel));

        var recordings = await session.Query<KeptIdentity>().Where(kept => kept.SubjectStream == stream).Select(kept => kept.Id).ToListAsync(cancel);
        foreach (var recording in recordings.Union(subject.Recording is { } heard ? [heard] : []))
        {
            blobs.Erase(recording);
            if (await log.Read(Streams.Recording(recording), cancel) is [var first, ..])
            {
                var origin = new Origin(Services.ActorOf(Services.Acquisition), first.About, withdrawal.Link);
                added.AddRange(await log.Add(first.Stream, origin, history => history.Any(e => e.Is<SignalsErased>()) ? [] : [new SignalsErased()], cancel));
            }
            session.Delete<KeptIdentity>(recording);
            session.Delete<KeptSketch>(recording);
            await session.SaveChangesAsync(cancel);
        }
        return added;
    }

    private static IEnumerable<IEvent> NoteScansErased(IReadOnlyList<TrailEvent> subject) =>
        subject.Any(e => e.Is<ConsentScanAttached>()) && !subject.Any(e => e.Is<ConsentScansErased>()) ? [new ConsentScansErased()] : [];
}
