using System.Text.Json;
using System.Threading.Channels;
using Lims.Contracts;
using Lims.Contracts.Trail;
using Lims.Hosting.Blobs;
using Lims.Hosting.Events;
using Lims.Hosting.Messaging;
using Lims.Reporting.Core.Audit;

namespace Lims.Reporting.Service.Auditing;

/// <summary>
/// Which entries of a study's checkpoint concern each recording and stream, so that one recording is verified without the rest.
/// It lies with the blobs: in the database, whoever took out an entry could take it out of the index too.
/// </summary>
internal sealed partial class CheckpointIndex(IViews views, BlobStore blobs, EventLog log, Seals seals, ILogger<CheckpointIndex> logger) : BackgroundService
{
    /// <summary>The index is extended after every so many entries. Each check reads those that came since.</summary>
    public const int Stride = 32;
    private const int MostAtOnce = 1000;

    private readonly Channel<string> grown = Channel.CreateUnbounded<string>();

    private sealed record Note(IReadOnlyList<EventLink> Entries, Signature Signature);

    /// <summary>An entry's recording, or else its stream. A damaged entry may have neither.</summary>
    public static IEnumerable<string> TopicsOf(TrailEvent entry)
    {
        var recording = Payloads.RecordingEntered(entry);
        return recording is not null ? [recording] : Payloads.LinksOf(entry).Select(head => head.Stream);
    }

    /// <summary>The last entry that is indexed.</summary>
    public EventLink? Reach(string checkpoints) => EntriesOn(checkpoints, "") is [var last] ? last : null;

    /// <summary>Null where there is no such note, or it is not as it was signed.</summary>
    /// <param name="topic">A recording's id or a stream's name.</param>
    public IReadOnlyList<EventLink>? EntriesOn(string checkpoints, string topic)
    {
        var name = NoteOf(checkpoints, topic);
        try
        {
            if (blobs.ReadNote(name) is not { } text || Json.Read<Note>(text) is not { Entries: { } entries, Signature: { } signature }) return null;
            return Verification.SignatureFlaws(name, HashOf(name, entries), signature, seals.Trusted).Any() ? null : entries;
        }
        catch (JsonException)
        {
            return null;
        }
    }

    public void Notice(TrailEvent entry)
    {
        if (entry.Position % Stride == 0) grown.Writer.TryWrite(entry.Stream);
    }

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        var topic = Streams.TopicOf(Streams.Checkpoints(""));
        var all = await Outages.WaitOut(logger, _ => true).ExecuteAsync(async cancel => await log.StreamsOf(topic, cancel), stoppingToken);
        await foreach (var checkpoints in all.ToAsyncEnumerable().Concat(grown.Reader.ReadAllAsync(stoppingToken)))
        {
            try
            {
                await Extend(checkpoints, stoppingToken);
            }
            catch (Exception error) when (!stoppingToken.IsCancellationRequested)
            {
                LogBehind(logger, checkpoints, error.Message);
            }
        }
    }

    private static string HashOf(string name, IReadOnlyList<EventLink> entries) => Hashes.OfLines(name, Json.Write(entries));

    private static string NoteOf(string checkpoints, string topic) => $"{BlobStore.Derived}{Hashes.OfLines(checkpoints, topic)[..32]}";

    private async Task Extend(string checkpoints, CancellationToken cancel)
    {
        await using var turn = await Turn.Take(views, $"index of {checkpoints}", cancel);
        for (var reach = Reach(checkpoints); ;)
        {
            var entries = await log.ReadFrom(checkpoints, (reach?.Position ?? 0) + 1, cancel).Take(MostAtOnce).ToListAsync(cancel);
            if (entries.Count == 0) return;
            // The index never passes a flaw, so every check goes on reading it.
            if (!IsSound(reach, entries)) throw new InvalidDataException("Its chain does not verify.");
            foreach (var topic in entries.SelectMany(TopicsOf, (entry, topic) => (entry.Link, Topic: topic)).GroupBy(one => one.Topic, one => one.Link))
                Write(checkpoints, topic.Key, [.. (EntriesOn(checkpoints, topic.Key) ?? []).Union(topic)]);
            Write(checkpoints, "", [reach = entries[^1].Link]);
        }
    }

    // Each hash holds the one before, so the last signature vouches for all.
    private bool IsSound(EventLink? before, List<TrailEvent> entries)
    {
        var last = entries[^1];
        var isChained = entries.Select(entry => entry.Previous).SequenceEqual(entries.SkipLast(1).Select(entry => entry.Hash).Prepend(before?.Hash));
        return isChained && entries.TrueForAll(Verification.MatchesItsHash) && !Verification.SignatureFlaws(last.Id, last.Hash, last.Signature, seals.Trusted)
            .Any();
    }

    private void Write(string checkpoints, string topic, IReadOnlyList<EventLink> entries)
    {
        var name = NoteOf(checkpoints, topic);
        blobs.WriteNote(name, Json.Write(new Note(entries, seals.Key.Sign(HashOf(name, entries)))));
    }

    [LoggerMessage(LogLevel.Warning, "The index of {Checkpoints} stays behind, so its recordings verify more slowly. {Reason}")]
    private static partial void LogBehind(ILogger logger, string checkpoints, string reason);
}
