using Lims.Acquisition.Service.Importing;
using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Trail;
using Lims.Hosting.Blobs;
using Lims.Hosting.Events;
using Lims.Hosting.Messaging;
using Marten;

namespace Lims.Acquisition.Service.Laboratory;

/// <summary>
/// Erases the signals and scans of a subject who has withdrawn. It runs with the withdrawal itself, and again on hearing of it or of a new recording,
/// which finishes an erasure that a crash cut short and catches an import that was under way.
/// </summary>
internal sealed class Eraser(EventLog log, BlobStore blobs, IViews views, Inbox inbox) : IHearsEvents
{
    public async Task Hear(IReadOnlyList<TrailEvent> events, CancellationToken cancel)
    {
        if (events.FirstOrDefault(e => e.Is<ConsentWithdrawn>() || e.Is<RecordingSealed>()) is { } cause) await Erase(cause.About, cancel);
    }

    public async Task<List<TrailEvent>> Erase(About subject, CancellationToken cancel)
    {
        var (stream, added) = (Streams.Subject(subject.Study!, subject.Subject!), new List<TrailEvent>());
        if ((await log.Read(stream, cancel)).FirstOrDefault(e => e.Is<ConsentWithdrawn>()) is not { } withdrawal) return added;

        inbox.Erase(subject);
        await using var session = views.LightweightSession();
        session.DeleteWhere<ConsentScan>(scan => scan.SubjectStream == stream);
        await session.SaveChangesAsync(cancel);
        added.AddRange(await log.Add(stream, new(Services.ActorOf(Services.Acquisition), withdrawal.About, withdrawal.Link), NoteScansErased, cancel));

        var identities = await session.Query<FileIdentity>().Where(identity => identity.SubjectStream == stream).ToListAsync(cancel);
        foreach (var recording in identities.Select(identity => identity.Id).Union(subject.Recording is { } heard ? [heard] : []))
        {
            blobs.Erase(recording);
            if (await log.Read(Streams.Recording(recording), cancel) is [var first, ..])
            {
                var origin = new Origin(Services.ActorOf(Services.Acquisition), first.About, withdrawal.Link);
                added.AddRange(await log.Add(first.Stream, origin, history => history.Any(e => e.Is<SignalsErased>()) ? [] : [new SignalsErased()], cancel));
            }
            session.Delete<FileIdentity>(recording);
            session.Delete<KeptSketch>(recording);
            await session.SaveChangesAsync(cancel);
        }
        return added;
    }

    private static IEnumerable<IEvent> NoteScansErased(IReadOnlyList<TrailEvent> subject) =>
        subject.Any(e => e.Is<ConsentScanAttached>()) && !subject.Any(e => e.Is<ConsentScansErased>()) ? [new ConsentScansErased()] : [];
}
