using System.Text.RegularExpressions;
using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Trail;
using Lims.Hosting.Events;
using Lims.Installation;
using Lims.Reporting.Ledgers;
using Marten;
using Npgsql;

namespace Lims.Bench;

/// <summary>
/// Makes a study large by copying its one recording's trail, each time with new ids, hashes and signatures and a subject of its own.
/// It writes the services' stores and the ledger, and no read model, as release 1.0 would have. The services must be stopped.
/// </summary>
internal sealed partial class Cloning(ScratchLab lab, List<TrailEvent> pattern)
{
    private const int AtOnce = 50;

    /// <summary>Copies lie in the past, so that what happens next comes after them.</summary>
    private static readonly TimeSpan Apart = TimeSpan.FromSeconds(5);

    private readonly About original = pattern.First(e => e.Is<AnalysisRequested>()).About;
    private readonly string database = $"{Servers.Of(lab.Home, Setup.Need(lab.Home)).Database};Command Timeout=0";
    private TrailEvent lastEntry = pattern.Last(e => e.Is<StudyCheckpointed>());

    public async Task Grow(int recordings)
    {
        using var key = new SigningKey(File.ReadAllText(new Keys(lab.Home).SealPrivate));
        var stores = Services.All.ToDictionary(service => service, service => DocumentStore.For(store => EventStoreSetup.Configure(store, service, database)));
        await using var views = DocumentStore.For(ConfigureLedger);
        foreach (var numbers in Enumerable.Range(2, recordings - 1).Chunk(AtOnce))
        {
            var events = numbers.SelectMany(number => Clone(number, (number - recordings - 1) * Apart, key)).ToList();
            var writes = events.GroupBy(e => e.Service).Select(owned => Append(stores[owned.Key], owned));
            await Task.WhenAll(writes.Append(views.BulkInsertAsync(events.ConvertAll(LedgerEntry.Of), cancellation: lab.Cancel)));
        }

        foreach (var store in stores.Values) await store.DisposeAsync();
        await Settle();
    }

    private void ConfigureLedger(StoreOptions views)
    {
        Views.Configure(views, Services.Reporting, database);
        LedgerEntry.Map(views);
    }

    private IEnumerable<TrailEvent> Clone(int number, TimeSpan shift, SigningKey key)
    {
        var about = new About(original.Study, $"S{number}", Hashes.IdFrom($"recording {original.Study} {number}"), Hashes.IdFrom($"{original.Study} {number}"));
        Directory.CreateSymbolicLink(lab.Home["blobs", about.Recording!], original.Recording!);
        var renamed = new Dictionary<string, string>
        {
            [original.Recording!] = about.Recording!,
            [original.Analysis!] = about.Analysis!,
            [Streams.IdOf(Streams.Subject(original.Study!, original.Subject!))] = Streams.IdOf(Streams.Subject(about.Study!, about.Subject!)),
        };
        foreach (var e in pattern.Where(e => (e.Is<StudyCheckpointed>() ? e.As<StudyCheckpointed>().Of : e.About).Subject is not null))
        {
            var text = Identifier().Replace(Json.Write(e), found => renamed.GetValueOrDefault(found.Value, found.Value));
            var copy = Json.Read<TrailEvent>(text.Replace($"\"{original.Subject}\"", $"\"{about.Subject}\""));
            copy = copy with { Time = (e.At + shift).UtcDateTime.ToString("yyyy-MM-dd'T'HH:mm:ss.ffffff'Z'") };
            if (e.Is<StudyCheckpointed>()) copy = copy with { Position = lastEntry.Position + 1, Previous = lastEntry.Hash };
            copy = copy with { Hash = renamed[e.Hash!] = copy.ComputeHash() };
            if (e.Signature is not null) copy = key.Sign(copy);
            if (e.Is<StudyCheckpointed>()) lastEntry = copy;
            yield return copy;
        }
    }

    private async Task Append(DocumentStore store, IEnumerable<TrailEvent> events)
    {
        await using var session = store.LightweightSession();
        foreach (var stream in events.GroupBy(e => e.Stream)) session.Events.Append(stream.Key, stream.ToList());
        await session.SaveChangesAsync(lab.Cancel);
    }

    // The copies count as relayed, and the tables as long in use.
    private async Task Settle()
    {
        await using var source = NpgsqlDataSource.Create(database);
        var relayed = Services.All.Select(service =>
            $"update {service}.mt_event_progression set last_seq_id = (select coalesce(max(seq_id), 0) from {service}.mt_events)");
        // The copies share one recording's blobs, which must not be taken for repeated samples.
        var sketched = $"""
            insert into acquisition_views.mt_doc_sketch (id, study, since, keys, data)
            select recording, 'copies', '', '', jsonb_build_object('id', recording, 'of', '') from reporting_views.mt_doc_ledger
            where type = '{EventTypes.Of<RecordingSealed>()}' on conflict do nothing
            """;
        foreach (var statement in relayed.Append(sketched).Append("vacuum analyze"))
        {
            await using var command = source.CreateCommand(statement);
            await command.ExecuteNonQueryAsync(lab.Cancel);
        }
    }

    [GeneratedRegex("[0-9a-f]{64}|[0-9a-f]{16}")]
    private static partial Regex Identifier();
}
