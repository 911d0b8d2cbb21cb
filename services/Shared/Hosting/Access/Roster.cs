using System.Security.Claims;
using Grpc.Core;
using Lims.Contracts;
using Lims.Hosting.Blobs;
using Lims.Hosting.Messaging;

namespace Lims.Hosting.Access;

/// <summary>Gives the members of every closed study as JSON; null until Acquisition has published them.</summary>
internal interface IRosterSource
{
    Task<string?> Read();
}

/// <summary>Acquisition keeps the roster as a note among the blobs, where every service sees a change at once, whether or not Acquisition is up.</summary>
internal sealed class RosterNote(BlobStore blobs) : IRosterSource
{
    public const string Name = $"{BlobStore.Derived}roster";

    public Task<string?> Read() => Task.Run(() => blobs.ReadNote(Name));
}

/// <summary>Tells which studies are closed to a caller. Where it has never seen the roster, it lets no person at any study.</summary>
internal sealed class Roster(IRosterSource source, TimeProvider clock)
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(2);

    private volatile Copy? last;
    private volatile Task<Copy>? overdue;

    public async Task<ClosedStudies> ClosedTo(ClaimsPrincipal user)
    {
        if (user.IsService()) return ClosedStudies.None;
        var person = user.Actor();
        return new([.. (await Current()).Members.Where(study => !study.Value.Contains(person)).Select(study => study.Key)]);
    }

    /// <summary>While the source is away or stalls, the last copy holds: an operator must still see a session.</summary>
    private async Task<Copy> Current()
    {
        if (last is { } held && overdue is { IsCompleted: false }) return held;
        var reading = Read();
        try
        {
            return await (last is null ? reading : reading.WaitAsync(Patience, clock));
        }
        catch (Exception away) when (last is not null && (away is IOException or UnauthorizedAccessException || Outages.IsOutage(away)))
        {
            overdue = reading;
            return last;
        }
    }

    private async Task<Copy> Read()
    {
        var json = await source.Read() ?? throw new RpcException(
            new(StatusCode.Unavailable, "Acquisition has not yet said which studies are closed; see `lims status`, and try again."));
        return last = last is { } known && known.Json == json ? known : new(json, Json.Read<Dictionary<string, string[]>>(json));
    }

    private sealed record Copy(string Json, Dictionary<string, string[]> Members);
}
