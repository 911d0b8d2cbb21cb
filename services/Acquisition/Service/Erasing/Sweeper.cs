using Lims.Acquisition.Service.Importing;
using Lims.Contracts.Events;
using Lims.Contracts.Trail;
using Lims.Hosting.Events;
using Lims.Hosting.Messaging;
using Marten;

namespace Lims.Acquisition.Service.Erasing;

/// <summary>At the start and every ten minutes, removes the blobs of imports that were cut short, and clears the inbox of those who withdrew.</summary>
internal sealed class Sweeper(
    Identities identities, PlainIdentities plain, Inbox inbox, InboxEraser inboxEraser, EventLog log, IViews views, TimeProvider clock, ILogger<Sweeper> logger)
    : BackgroundService
{
    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        using var rounds = new PeriodicTimer(TimeSpan.FromMinutes(10), clock);
        var untilDone = Outages.WaitOut(logger, _ => !stoppingToken.IsCancellationRequested);
        do await untilDone.ExecuteAsync(Sweep, stoppingToken);
        while (await rounds.WaitForNextTickAsync(stoppingToken));
    }

    private async ValueTask Sweep(CancellationToken cancel)
    {
        foreach (var folder in inbox.SubjectFolders())
        {
            var subject = await log.Read(Streams.Subject(folder.Parent!.Name, folder.Name), cancel);
            if (subject.FirstOrDefault(e => e.Is<ConsentWithdrawn>()) is { } withdrawal) inboxEraser.Tidy(withdrawal);
        }

        await plain.Prepare(cancel);
        foreach (var recording in await Unsealed(cancel))
        {
            // An import that is under way holds this, and seals its recording before it lets go.
            await using var turn = await Turn.Take(views, $"import {recording}", cancel);
            if (await log.ReadAt(Streams.Recording(recording), 1, cancel) is null) await identities.Discard(recording, turn, cancel);
        }
    }

    private async Task<IEnumerable<string>> Unsealed(CancellationToken cancel)
    {
        await using var session = views.QuerySession();
        var begun = await session.Query<KeptIdentity>().Select(kept => kept.Id).ToListAsync(cancel);
        return begun.Except((await log.StreamsOf(Streams.TopicOf(Streams.Recording("")), cancel)).Select(Streams.IdOf));
    }
}
