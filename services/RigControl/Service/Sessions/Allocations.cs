using System.Security.Cryptography;
using Lims.Contracts.Events;
using Lims.Contracts.Trail;
using Lims.Hosting.Events;
using Lims.RigControl.Core.Sessions;
using Marten;

namespace Lims.RigControl.Service.Sessions;

/// <summary>A visit that has ended, and what its reveal will say.</summary>
internal sealed record SealedVisit(string Session, bool Completed, DateTimeOffset At, AllocationRevealed Reveal);

/// <summary>
/// One draw of the order of blocks, kept outside the trail, where no route reads it. The arm is what is balanced: a study's protocol at one level.
/// </summary>
internal sealed record SecretAllocation(string Id, string Arm, string Subject, int Order, string Salt, IReadOnlyList<SealedVisit> Visits)
{
    public int VisitsCompleted => Visits.Count(visit => visit.Completed);
}

internal sealed class Allocations(IViews views)
{
    /// <summary>A fresh draw, or the subject's unfinished one where the protocol has several visits. It counts once it is stored.</summary>
    public async Task<SecretAllocation> Draw(SessionDesign design, string study, string subject, string session, CancellationToken cancel)
    {
        var levels = design.Blocks.Select(block => $"{block.Label} {block.Level}");
        var (arm, person) =
            (Contracts.Hashes.IdFrom([Streams.Fold(study), design.Protocol.Name, $"{design.Settings.Order}", .. levels]), Streams.Fold(subject));
        await using var store = views.QuerySession();
        var earlier = await store.Query<SecretAllocation>().Where(allocation => allocation.Arm == arm).ToListAsync(cancel);
        if (design.Settings.Visits > 1 && earlier.FirstOrDefault(a => a.Subject == person && a.VisitsCompleted < design.Settings.Visits) is { } open)
            return open;
        var order = Allocation.Draw(design.Orders().Count, [.. earlier.Select(allocation => allocation.Order)], RandomNumberGenerator.GetInt32);
        return new(session, arm, person, order, RandomNumberGenerator.GetHexString(32, lowercase: true), []);
    }

    public async Task Store(SecretAllocation allocation, CancellationToken cancel)
    {
        await using var store = views.LightweightSession();
        store.Store(allocation);
        await store.SaveChangesAsync(cancel);
    }

    /// <summary>Notes a sealed visit, and returns the visits that may now be revealed.</summary>
    public async Task<IReadOnlyList<SealedVisit>> Seal(string salt, SealedVisit visit, int visitsNeeded, CancellationToken cancel)
    {
        if (visitsNeeded == 1) return [visit];
        await using var store = views.QuerySession();
        var allocation = await store.Query<SecretAllocation>().SingleAsync(a => a.Salt == salt, cancel);
        allocation = allocation with { Visits = [.. allocation.Visits.Where(earlier => earlier.Session != visit.Session), visit] };
        await Store(allocation, cancel);
        return allocation.VisitsCompleted >= visitsNeeded ? allocation.Visits : [];
    }
}
