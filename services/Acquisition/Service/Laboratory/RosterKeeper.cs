using Lims.Acquisition.Core.Laboratory;
using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Trail;
using Lims.Hosting.Access;
using Lims.Hosting.Blobs;
using Lims.Hosting.Events;
using Lims.Hosting.Messaging;
using Lims.Hosting.Operating;

namespace Lims.Acquisition.Service.Laboratory;

/// <summary>Publishes the roster from the studies' streams: with each change, again on hearing of it, and at the start.</summary>
internal sealed class RosterKeeper(EventLog log, BlobStore blobs, IViews views) : IHearsEvents, IPrepares, IFindsStudies
{
    public Task Hear(IReadOnlyList<TrailEvent> events, CancellationToken cancel) =>
        events.Any(e => e.Is<MembersNamed>()) ? Publish(cancel) : Task.CompletedTask;

    public Task Prepare(CancellationToken cancel) => Publish(cancel);

    public async Task Publish(CancellationToken cancel)
    {
        // Otherwise an older reading could be written last.
        await using var turn = await Turn.Take(views, "roster", cancel);
        var roster = new SortedDictionary<string, IReadOnlyList<string>>(StringComparer.Ordinal);
        foreach (var stream in await log.StreamsOf(Streams.TopicOf(Streams.Study("")), cancel))
        {
            var study = await log.Read(stream, cancel);
            if (Membership.Of(study) is [_, ..] members) roster[Streams.Fold(study[0].About.Study!)] = members;
        }
        var json = Json.Write(roster);
        if (blobs.ReadNote(RosterNote.Name) != json) blobs.WriteNote(RosterNote.Name, json);
    }

    public async Task<string?> StudyOf(string id, CancellationToken cancel) => (await log.ReadAt(Streams.Recording(id), 1, cancel))?.About.Study;
}
