using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Trail;
using Lims.Reporting.Core.Audit;
using Lims.Reporting.Core.Bundles;
using Lims.Reporting.Core.Studies;
using Lims.Signals;
using Lims.Statistics.Core.Studies;
using Lims.Tests.Released;

namespace Lims.Tests.Analysis;

/// <summary>Release 1.0's study, pooled with so many recordings left out that the request is too large for an event.</summary>
public sealed class LargeStudyTests : WithScratch
{
    private readonly Terminal lims = new();

    private string Bundled(Action<string>? withBlob = null)
    {
        using var released = Bundle.Open(Releases.File("1.0", "bundle.zip"));
        var leftOut = Enumerable.Range(0, 5000).Select(i => new LeftOut($"{i:x16}", $"S{i}", "failed", new('x', 1000)));
        var request = released.Evidence.Poolings().Single().Requested.As<StudyAnalysisRequested>() with { LeftOut = [.. leftOut] };
        var (id, blobs, now) = (Hashes.IdFrom("large"), new FolderBlobs(Scratch["blobs"]), DateTimeOffset.UtcNow);
        var large = Assert.IsType<LargeStudyAnalysisRequested>(StudyRequests.EventFor(request, blobs));
        withBlob?.Invoke(blobs.PathOf(large.Request));

        using var key = new SigningKey();
        var origin = new Origin("ana", new(Releases.Study));
        var asked = key.Sign(Chain.Extend(Streams.StudyAnalysis(Services.Reporting, id), null, origin, now, [large])[0]);
        var answer = Chain.Extend(Streams.StudyAnalysis(Services.Statistics, id), null, origin with { Cause = asked.Link }, now, [StudyAnalysis.Run(request)]);
        var stored = Unpacked(released);
        using var evidence = new Evidence(released.Evidence.Scope, keptUnder => keptUnder == id ? blobs : stored);
        foreach (var e in released.Evidence.Events.Append(asked).Concat(answer)) evidence.Add(e.Stream, e);
        using var zip = File.Create(Scratch["large.zip"]);
        BundleWriter.Write(zip, evidence, key, now, []);
        return Scratch["large.zip"];
    }

    // An export reads its store on several threads, which a zip does not allow.
    private static IBlobs Unpacked(Bundle bundle)
    {
        IBlobs store = new MemoryBlobs();
        foreach (var blob in bundle.Evidence.Events.SelectMany(Payloads.BlobsIn).Distinct())
        {
            using var bytes = bundle.Open(blob);
            store.Put(bytes);
        }
        return store;
    }

    [Fact]
    public async Task Its_bundle_verifies_and_replays()
    {
        var bundle = Bundled();
        await lims.Json("audit", "verify", bundle);
        Assert.Contains((await lims.Json("audit", "replay", bundle))["analyses"].Items(), one => one["analysis"].Text() == Hashes.IdFrom("large"));
    }

    [Fact]
    public async Task A_change_to_its_entries_is_caught() =>
        Assert.Contains("the first at blob", await lims.Refused("audit", "verify", Bundled(path => File.AppendAllText(path, " "))));

    [Fact]
    public void Its_tables_hold_every_recording()
    {
        using var bundle = Bundle.Open(Bundled());
        using var tables = TidyTables.Of(bundle.Evidence, []);
        var ofLarge = tables.All.Single(table => table.Name == "study-left-out").Rows.Where(row => row["studyAnalysis"].Text() == Hashes.IdFrom("large"));
        Assert.Equal(5000, ofLarge.Count());
    }
}
