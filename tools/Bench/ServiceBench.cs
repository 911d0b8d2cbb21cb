using Grpc.Core;
using Lims.Cli.Local;
using Lims.Cli.Remote;
using Lims.Signals;
using static Lims.Bench.ScratchLab;

namespace Lims.Bench;

internal static class ServiceBench
{
    private const int Trials = 160, RateHz = 5000, WarmUps = 4;

    public static async Task<object> Idle(ScratchLab lab)
    {
        await new Installation(lab.Home).Down(lab.Cancel);
        var up = await SecondsOf(lab.Up);
        await Task.Delay(TimeSpan.FromSeconds(15), lab.Cancel);
        var before = lab.Cost();
        var seconds = await SecondsOf(() => Task.Delay(TimeSpan.FromSeconds(30), lab.Cancel));
        var after = lab.Cost();
        return new { UpSeconds = up, IdlePercentOfOneCore = Math.Round(100 * (after.CpuSeconds - before.CpuSeconds) / seconds, 1), after.Megabytes };
    }

    public static async Task<object> Latency(ScratchLab lab, int trials)
    {
        using var lims = lab.Connect();
        var (file, runs) = (Workload.Write(lab.Folder["a.edf"], 2, trials, RateHz), new List<(double Upload, double Report)>());
        for (var run = 0; run < WarmUps + 5; run++)
        {
            var id = "";
            runs.Add(
                (await SecondsOf(async () => id = (await lims.Import(Workload.Into($"run-{run}"), [file], lab.Cancel)).AnalysisId), await SecondsOf(async () =>
            {
                await lims.Await(id, lab.Cancel);
                using var report = lims.Results.GetReport(new() { Id = id });
                await report.ResponseStream.ReadAllAsync(lab.Cancel).CountAsync(lab.Cancel);
            })));
        }
        var warm = runs[WarmUps..];
        return new
        {
            UploadSeconds = Sums.Median(warm.Select(run => run.Upload)),
            SealedToReportSeconds = Sums.Median(warm.Select(run => run.Report)),
            FirstSeconds = runs[0].Report
        };
    }

    // One file goes to many studies, which share neither blobs nor work.
    public static async Task<object> Burst(ScratchLab lab, int count)
    {
        using var lims = lab.Connect();
        var file = Workload.Write(lab.Folder["a.edf"], 2, Trials, RateHz);
        for (var run = 0; run < WarmUps; run++) await lims.Await((await lims.Import(Workload.Into($"warm-{run}"), [file], lab.Cancel)).AnalysisId, lab.Cancel);
        Workload.Analyse(file);
        var bare = await SecondsOf(() => Task.Run(() => AllCores.For(12, _ => Workload.Analyse(file)))) / 12;

        var (memory, before) = (new List<double>(), lab.Cost());
        var burst = SecondsOf(async () =>
        {
            var accepted = await Task.WhenAll(Enumerable.Range(0, count).Select(run => lims.Import(Workload.Into($"run-{run}"), [file], lab.Cancel)));
            foreach (var reply in accepted) await lims.Await(reply.AnalysisId, lab.Cancel);
        });
        while (await Task.WhenAny(burst, Task.Delay(10_000, lab.Cancel)) != burst) memory.Add(lab.Cost().Megabytes);
        var each = await burst / count;
        long Bytes(string folder) => new DirectoryInfo(lab.Home[folder]).EnumerateFiles("*", SearchOption.AllDirectories).Sum(stored => stored.Length);
        return new
        {
            BareSecondsEach = Math.Round(bare, 3),
            SecondsEach = Math.Round(each, 3),
            ShareOfBareRate = Math.Round(bare / each, 2),
            CpuSecondsEach = Math.Round((lab.Cost().CpuSeconds - before.CpuSeconds) / count, 2),
            FileMegabytes = new FileInfo(file).Length >> 20,
            BlobMegabytesEach = (Bytes("blobs") / (count + WarmUps)) >> 20,
            DatabaseKilobytesEach = (Bytes("postgres/data/base") / (count + WarmUps)) >> 10,
            MegabytesEveryTenSeconds = memory,
        };
    }
}
