using System.Text;
using Lims.Acquisition.Core.Formats;
using Lims.Acquisition.Core.Recordings;
using Lims.Cli.Remote;
using Lims.Hosting.Rpc;
using Lims.Offline;
using Lims.Signals;
using Lims.V1;
using static Lims.Bench.ScratchLab;

namespace Lims.Bench;

/// <summary>
/// Many recordings at once, in one study: first as uploads, and then, sealed as they are by then, under another protocol.
/// The same work without servers is timed before and after each burst, since a shared host's speed drifts.
/// </summary>
internal sealed class BurstBench(ScratchLab lab, int trials, int rateHz)
{
    private const string Study = "burst";
    private const int WarmUps = 6, BareRuns = 16;
    private const int EdfStartTimeAt = 176;

    private readonly string file = Workload.Write(lab.Folder["a.edf"], 2, trials, rateHz);

    public async Task<object> Run(int count)
    {
        using var lims = lab.Connect();
        using var offline = LocalAnalysis.Run(RecordingFiles.Open(file), Workload.Protocol, new());
        for (var run = 0; run < WarmUps; run++) await lims.Await((await Import(lims, count + run)).AnalysisId, lab.Cancel);

        var recordings = new string[count];
        var uploads = await Measure(lims, count, () => Workload.Analyse(file), async run =>
        {
            var reply = await Import(lims, run);
            recordings[run] = reply.RecordingId;
            return reply;
        });
        var stored = new
        {
            FileMegabytes = new FileInfo(file).Length >> 20,
            BlobMegabytesEach = (BytesIn("blobs") / (count + WarmUps)) >> 20,
            DatabaseKilobytesEach = (BytesIn("postgres/data/base") / (count + WarmUps)) >> 10,
        };
        var renamed = new ProtocolChoice { Yaml = Workload.Protocol.Source.Replace($"name: {Workload.Protocol.Name}", "name: again") };
        var waiting = await Measure(lims, count, () => Pipeline.Run(offline.History.RequestEvent, offline.Blobs), async run =>
            await lims.Recordings.ReanalyzeAsync(new() { RecordingId = recordings[run], Protocol = renamed, Reason = "benchmark" }));

        var verifyOne = await SecondsOf(async () => await lims.Audit.VerifyAsync(new() { Id = recordings[0] }));
        return new { FromUpload = uploads, FromSealed = waiting, Stored = stored, VerifyOneSeconds = verifyOne, Afterwards = await ServiceBench.Idle(lab) };
    }

    private async Task<object> Measure(Connection lims, int count, Action bare, Func<int, Task<ImportReply>> ask)
    {
        async Task<double> Bare() => await SecondsOf(() => Task.Run(() => AllCores.For(BareRuns, _ => bare()))) / BareRuns;
        var (bareBefore, memory, before) = (await Bare(), new List<double>(), lab.Cost());
        var burst = SecondsOf(async () =>
        {
            foreach (var reply in await Task.WhenAll(Enumerable.Range(0, count).Select(ask)))
            {
                var result = await lims.Await(reply.AnalysisId, lab.Cancel);
                if (!reply.IsNew || result.Response is null) throw new InvalidOperationException($"An analysis was not made: {result.Summary}");
            }
        });
        while (await Task.WhenAny(burst, Task.Delay(20_000, lab.Cancel)) != burst) memory.Add(lab.Cost().Megabytes);
        var (each, cpu) = (await burst / count, (lab.Cost().CpuSeconds - before.CpuSeconds) / count);
        var bareAfter = await Bare();
        return new
        {
            BareSecondsEach = new[] { Math.Round(bareBefore, 3), Math.Round(bareAfter, 3) },
            SecondsEach = Math.Round(each, 3),
            ShareOfBareRate = Math.Round((bareBefore + bareAfter) / 2 / each, 2),
            CpuSecondsEach = Math.Round(cpu, 2),
            MegabytesEveryTwentySeconds = memory,
        };
    }

    // A start time of its own makes each copy another recording.
    private async Task<ImportReply> Import(Connection lims, int run)
    {
        var time = Encoding.ASCII.GetBytes(TimeSpan.FromSeconds(run).ToString(@"hh\.mm\.ss"));
        await using var copy = SplicedStream.Blanked(new("edf", file, [new(EdfStartTimeAt, time, time)]));
        return await lims.Recordings.Import(Workload.Into(Study, $"S{run}"), new[] { ("a.edf", copy) }.ToAsyncEnumerable(), sent: null, lab.Cancel);
    }

    private long BytesIn(string folder) => new DirectoryInfo(lab.Home[folder]).EnumerateFiles("*", SearchOption.AllDirectories).Sum(blob => blob.Length);
}
