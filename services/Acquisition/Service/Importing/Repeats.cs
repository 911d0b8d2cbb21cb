using System.Runtime.InteropServices;
using System.Text.Json;
using Lims.Acquisition.Core.Recordings;
using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Trail;
using Lims.Hosting.Blobs;
using Lims.Hosting.Events;
using Marten;
using Npgsql;

namespace Lims.Acquisition.Service.Importing;

/// <summary>A recording's sketch. It derives from the signals, so it is erased with them.</summary>
/// <param name="Of">The hash of the channels that were sketched.</param>
/// <param name="Keys">The low half of each mark's key, so that a whole study is searched quickly.</param>
internal sealed record KeptSketch(string Id, string Study, string Since, string Subject, string Of, byte[] Keys, Sketch Sketch)
{
    public static void Map(StoreOptions views) => views.Schema.For<KeptSketch>().DocumentAlias("sketch")
        .Duplicate(kept => kept.Study)
        .Duplicate(kept => kept.Since)
        .Duplicate(kept => kept.Keys, "bytea", configure: index => index.Predicate = "false");
}

/// <summary>Finds the recordings of a study that hold the same samples. Those that an earlier release stored are searched at the start.</summary>
internal sealed partial class Repeats(EventLog log, BlobStore blobs, IViews views, ILogger<Repeats> logger) : BackgroundService
{
    private const int MostNamed = 32;

    /// <param name="drawn">The recording's sketch, where that is at hand.</param>
    public async Task Note(string recording, CancellationToken cancel, Sketch? drawn = null)
    {
        var history = await log.Read(Streams.Recording(recording), cancel);
        if (history.AsLastRead() is not { Signals: var signals } || blobs.IsErased(recording)) return;
        var (about, of) = (history[0].About, Hashes.OfLines([.. signals.Channels.Select(channel => channel.Data.Blob)]));
        await using var session = views.LightweightSession();
        if ((await session.LoadAsync<KeptSketch>(recording, cancel))?.Of == of) return;

        var sketch = drawn ?? await Task.Run(() => Sketch.Of(signals, blobs.Of(recording)), cancel);
        int[] keys = [.. sketch.Marks.Select(mark => (int)mark.Key)];
        var study = Streams.Fold(about.Study!);

        // Copies that arrive together take turns, so that the later one finds the earlier.
        await session.BeginTransactionAsync(cancel);
        await session.ExecuteAsync(Turn.Locking($"sketches of {study}"), cancel);
        var shared = await SharedWith(sketch, (await Candidates(session, study, [.. keys], cancel)).Except([recording]), session, cancel);
        await log.Append(history[0].Stream, new(Services.ActorOf(Services.Acquisition), about), now => News(now, shared), cancel);
        session.Store(new KeptSketch(recording, study, history[0].Time, about.Subject!, of, MemoryMarshal.AsBytes(keys.AsSpan()).ToArray(), sketch));
        await session.SaveChangesAsync(cancel);

        // A withdrawal may have come meanwhile.
        if (!blobs.IsErased(recording)) return;
        session.Delete<KeptSketch>(recording);
        await session.SaveChangesAsync(cancel);
    }

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        while (!stoppingToken.IsCancellationRequested)
        {
            try
            {
                await NoteEarlier(stoppingToken);
                return;
            }
            catch (Exception failure) when (failure is not OperationCanceledException)
            {
                LogUnsearched(logger, "the earlier recordings", failure);
                await Task.Delay(TimeSpan.FromSeconds(5), stoppingToken);
            }
        }
    }

    private static IEnumerable<IEvent> News(IReadOnlyList<TrailEvent> history, List<SharedSamples> shared)
    {
        var known = history.All<SamplesRepeated>().SelectMany(repeated => repeated.With).Select(one => one.Recording);
        return shared.ExceptBy(known, one => one.Recording).ToList() is [_, ..] news ? [new SamplesRepeated(news)] : [];
    }

    private static async Task<List<SharedSamples>> SharedWith(Sketch sketch, IEnumerable<string> candidates, IQuerySession session, CancellationToken cancel)
    {
        var shared = new List<SharedSamples>();
        foreach (var id in candidates.TakeWhile(_ => shared.Count < MostNamed))
        {
            var other = await session.LoadAsync<KeptSketch>(id, cancel);
            if (other is not null && sketch.SecondsSharedWith(other.Sketch) is { } seconds) shared.Add(new(id, other.Subject, Math.Round(seconds, 1)));
        }
        return shared;
    }

    /// <summary>Oldest first, since the oldest is the one that counts.</summary>
    private async Task<List<string>> Candidates(IQuerySession session, string study, HashSet<int> keys, CancellationToken cancel)
    {
        await using var query = new NpgsqlCommand($"select id, keys from {views.Options.Schema.For<KeptSketch>()} where study = $1 order by since");
        query.Parameters.Add(new() { Value = study });
        await using var rows = await session.ExecuteReaderAsync(query, cancel);
        var found = new List<string>();
        while (await rows.ReadAsync(cancel))
        {
            var theirs = MemoryMarshal.Cast<byte, int>(rows.GetFieldValue<byte[]>(1)).ToArray();
            if (theirs.Count(keys.Contains) >= Sketch.FewestShared) found.Add(rows.GetString(0));
        }
        return found;
    }

    private async Task NoteEarlier(CancellationToken cancel)
    {
        await using var session = views.QuerySession();
        var sketched = await session.Query<KeptSketch>().Select(kept => kept.Id).ToListAsync(cancel);
        var streams = await log.StreamsOf(Streams.TopicOf(Streams.Recording("")), cancel);
        foreach (var recording in streams.Select(Streams.IdOf).Except(sketched))
        {
            try
            {
                await Note(recording, cancel);
            }
            catch (Exception damaged) when (damaged is FileNotFoundException or EndOfStreamException or JsonException)
            {
                LogUnsearched(logger, $"recording {recording}", damaged);
            }
        }
    }

    [LoggerMessage(LogLevel.Warning, "The search for repeated samples failed for {What}.")]
    private static partial void LogUnsearched(ILogger logger, string what, Exception error);
}
