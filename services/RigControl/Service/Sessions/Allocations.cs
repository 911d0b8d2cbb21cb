using System.Security.Cryptography;
using Lims.Contracts;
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
internal sealed record SecretAllocation(
    string Id, string Arm, string Protocol, string SubjectStream, int Order, string Salt, int VisitsNeeded, IReadOnlyList<SealedVisit> Visits)
{
    /// <summary>Whether a person lifted the blind early.</summary>
    public bool Unblinded { get; init; }

    public int VisitsCompleted => Visits.Count(visit => visit.Completed);
}

internal sealed class Allocations(IViews views)
{
    /// <summary>A fresh draw, or the subject's unfinished one where the protocol has several visits. It counts once it is stored.</summary>
    public async Task<SecretAllocation> Draw(SessionDesign design, string study, string subject, string session, CancellationToken cancel)
    {
        var (protocol, levels) = (design.Protocol.Name, design.Blocks.Select(block => $"{block.Label} {block.Level}"));
        var arm = Hashes.IdFrom([Streams.Fold(study), protocol, $"{design.Settings.Order}", $"{design.Settings.Visits}", .. levels]);
        if ((await Unfinished(study, subject, cancel)).Find(allocation => allocation.Protocol == protocol && !allocation.Unblinded) is { } open)
        {
            if (open.Arm == arm) return open;
            if (open.Visits.Count > 0)
                throw new RefusedException($"The subject's earlier visit under {protocol} had another level or other blocks; start with the same --level.");
        }
        await using var store = views.QuerySession();
        var earlier = await store.Query<SecretAllocation>().Where(allocation => allocation.Arm == arm).ToListAsync(cancel);
        var order = Allocation.Draw(design.Orders().Count, [.. earlier.Select(allocation => allocation.Order)], RandomNumberGenerator.GetInt32);
        var salt = RandomNumberGenerator.GetHexString(32, lowercase: true);
        return new(session, arm, protocol, Streams.Subject(study, subject), order, salt, design.Settings.Visits, []);
    }

    /// <summary>The subject's allocations over several visits that lack one still, those with the most visits first.</summary>
    public async Task<List<SecretAllocation>> Unfinished(string study, string subject, CancellationToken cancel)
    {
        await using var store = views.QuerySession();
        var stream = Streams.Subject(study, subject);
        var own = await store.Query<SecretAllocation>().Where(a => a.SubjectStream == stream && a.VisitsNeeded > 1).ToListAsync(cancel);
        return [.. own.Where(a => a.VisitsCompleted < a.VisitsNeeded).OrderByDescending(a => a.Visits.Count)];
    }

    /// <summary>The ids of the subject's sessions, on any rig.</summary>
    public async Task<List<string>> SessionsOf(string study, string subject, CancellationToken cancel)
    {
        await using var store = views.QuerySession();
        var stream = Streams.Subject(study, subject);
        var own = await store.Query<SecretAllocation>().Where(a => a.SubjectStream == stream).ToListAsync(cancel);
        return [.. own.SelectMany(a => a.Visits.Select(visit => visit.Session).Append(a.Id)).Distinct()];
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
