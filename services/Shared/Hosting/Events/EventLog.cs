using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Text.Json;
using Lims.Contracts.Trail;
using Lims.Hosting.Operating;
using Marten;
using Stored = JasperFx.Events.IEvent;

namespace Lims.Hosting.Events;

/// <summary>A service's own streams. The only way to write is to read a stream, decide, and append what was decided.</summary>
internal sealed class EventLog(IDocumentStore store, ServiceSettings settings, TimeProvider clock, SigningKey? key = null)
{
    private const int PageSize = 2000;

    public async Task<IReadOnlyList<TrailEvent>> Read(string stream, CancellationToken cancel)
    {
        await using var session = store.QuerySession();
        return await Read(session, stream, cancel);
    }

    /// <summary>The names of all streams of one <c>owner.kind</c>.</summary>
    public async Task<IReadOnlyList<string>> StreamsOf(string topic, CancellationToken cancel)
    {
        await using var session = store.QuerySession();
        return await session.AdvancedSql.QueryAsync<string>(
            $"select id from {settings.Service}.mt_streams where starts_with(id, ?) order by created", cancel, topic + ".");
    }

    public IAsyncEnumerable<TrailEvent> ReadAll(CancellationToken cancel) =>
        InPages((all, after) => all.Where(e => e.Sequence > after).OrderBy(e => e.Sequence), e => e.Sequence, 0, cancel);

    /// <summary>A stream of any length, from one position on.</summary>
    public IAsyncEnumerable<TrailEvent> ReadFrom(string stream, int first, CancellationToken cancel) =>
        InPages((all, after) => all.Where(e => e.StreamKey == stream && e.Version > after).OrderBy(e => e.Version), e => e.Version, first - 1, cancel);

    public async Task<TrailEvent?> ReadAt(string stream, int position, CancellationToken cancel)
    {
        await using var session = store.QuerySession();
        var found = await session.Events.FetchStreamAsync(stream, version: position, fromVersion: position, token: cancel);
        return found.Select(Envelope).FirstOrDefault();
    }

    /// <summary>Appends what <paramref name="decide"/> returns for the stream's history, and returns the whole stream.</summary>
    public Task<IReadOnlyList<TrailEvent>> Append(
        string stream, Origin origin, Func<IReadOnlyList<TrailEvent>, IEnumerable<IEvent>> decide, CancellationToken cancel) =>
        Append(stream, history => decide(history).Select(decision => (origin, decision)), cancel);

    /// <summary>The same, but returns only the events that were added.</summary>
    public async Task<IReadOnlyList<TrailEvent>> Add(
        string stream, Origin origin, Func<IReadOnlyList<TrailEvent>, IEnumerable<IEvent>> decide, CancellationToken cancel)
    {
        var before = 0;
        IEnumerable<IEvent> Count(IReadOnlyList<TrailEvent> history)
        {
            before = history.Count;
            return decide(history);
        }
        return [.. (await Append(stream, origin, Count, cancel)).Skip(before)];
    }

    /// <summary>Appends events of different origins that must be stored together or not at all, and returns the whole stream.</summary>
    public Task<IReadOnlyList<TrailEvent>> Append(
        string stream, Func<IReadOnlyList<TrailEvent>, IEnumerable<(Origin Origin, IEvent Event)>> decide, CancellationToken cancel) =>
        Write(stream, session => Read(session, stream, cancel), decide, cancel);

    /// <summary>Adds one event to a long stream without reading its history, and returns it.</summary>
    public async Task<TrailEvent> AppendUnread(string stream, Origin origin, IEvent happened, CancellationToken cancel)
    {
        async Task<List<TrailEvent>> Last(IQuerySession session) =>
            await Read(session, stream, cancel, (await session.Events.FetchStreamStateAsync(stream, cancel))?.Version ?? 0);
        return (await Write(stream, Last, _ => [(origin, happened)], cancel))[^1];
    }

    /// <summary>Marten fills the sequence numbers of a write that failed with tombstones, in a stream of its own.</summary>
    internal static bool IsOfTrail(Stored stored) => stored.StreamKey != "mt_tombstone";

    /// <summary>A row that holds no envelope becomes an event that fails its hash, so that a check can name its place.</summary>
    internal static TrailEvent Envelope(Stored stored) =>
        stored.Data is TrailEvent { Stream: not null, Type: not null, Time: not null, About: not null, Data.ValueKind: JsonValueKind.Object } whole
            ? whole
            : new(stored.StreamKey!, (int)stored.Version, "unreadable", stored.Timestamp.ToString("O"), "", "", new(), null, null,
                JsonElement.Parse("{}"), null);

    private async Task<IReadOnlyList<TrailEvent>> Write(
        string stream, Func<IQuerySession, Task<List<TrailEvent>>> read, Func<IReadOnlyList<TrailEvent>, IEnumerable<(Origin, IEvent)>> decide,
        CancellationToken cancel)
    {
        if (Streams.OwnerOf(stream) != settings.Service) throw new InvalidOperationException($"{settings.Service} cannot write to {stream}.");
        await using var session = store.LightweightSession();
        await session.BeginTransactionAsync(cancel);
        // Writers of one stream take turns. One that lost a race would burn sequence numbers, and the relay waits at such a hole.
        await session.ExecuteAsync(Turn.Locking(stream), cancel);

        var events = await read(session);
        var (before, now) = (events.Count, clock.GetUtcNow());
        foreach (var (origin, decision) in decide([.. events]))
            events.AddRange(Chain.Extend(stream, events.LastOrDefault(), origin, now, [decision]).Select(added => key?.Sign(added) ?? added));
        if (events.Count == before) return events;

        if (Activity.Current is { Recorded: true, Id: { } trace }) session.SetHeader(Telemetry.TraceHeader, trace);
        session.Events.Append(stream, events[before..]);
        await session.SaveChangesAsync(cancel);
        return events;
    }

    private static async Task<List<TrailEvent>> Read(IQuerySession session, string stream, CancellationToken cancel, long from = 0) =>
        [.. (await session.Events.FetchStreamAsync(stream, fromVersion: from, token: cancel)).Select(Envelope)];

    private async IAsyncEnumerable<TrailEvent> InPages(
        Func<IQueryable<Stored>, long, IQueryable<Stored>> select, Func<Stored, long> keyOf, long after, [EnumeratorCancellation] CancellationToken cancel)
    {
        await using var session = store.QuerySession();
        for (var read = PageSize; read == PageSize;)
        {
            read = 0;
            await foreach (var stored in select(session.Events.QueryAllRawEvents(), after).Take(PageSize).ToAsyncEnumerable(cancel))
            {
                (read, after) = (read + 1, keyOf(stored));
                if (IsOfTrail(stored)) yield return Envelope(stored);
            }
        }
    }
}
