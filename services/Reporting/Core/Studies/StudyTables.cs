using Lims.Contracts.Events;
using Lims.Contracts.Trail;
using Lims.Reporting.Core.Audit;
using Lims.Signals;

namespace Lims.Reporting.Core.Studies;

internal static class StudyTables
{
    /// <summary>Writes each table of a study's log as CSV and as JSON, and returns their names.</summary>
    /// <param name="saveEntries">Saves what went into the results of an id to a path, for those that only refer to it.</param>
    public static async Task<List<string>> Write(IAsyncEnumerable<TrailEvent> log, Func<string, string, Task> saveEntries, string folder)
    {
        using var scratch = new ScratchFolder();
        var blobs = new FolderBlobs(scratch.Path);
        using var evidence = new Evidence(new(), _ => blobs);
        await foreach (var e in log.Where(e => !e.Is<StudyCheckpointed>())) evidence.Add(e.Stream, e);
        foreach (var (e, large) in evidence.PoolingRequests.WithEnvelopes<LargeStudyAnalysisRequested>())
            await saveEntries(Streams.IdOf(e.Stream), blobs.PathOf(large.Request));

        using var tables = TidyTables.Of(evidence, evidence.Requests);
        Directory.CreateDirectory(folder);
        foreach (var table in tables.All)
        {
            table.SaveText(Path.Combine(folder, $"{table.Name}.csv"));
            table.SaveJson(Path.Combine(folder, $"{table.Name}.json"));
        }

        return [.. tables.All.Select(table => table.Name)];
    }
}
