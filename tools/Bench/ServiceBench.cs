using Grpc.Core;
using Lims.Cli.Remote;
using Lims.Installation;
using Lims.Signals;
using static Lims.Bench.ScratchLab;

namespace Lims.Bench;

internal static class ServiceBench
{
    private const int WarmUps = 4;

    public static async Task<object> Idle(ScratchLab lab)
    {
        await new LocalInstallation(lab.Home).Down(lab.Cancel);
        var up = await SecondsOf(lab.Up);
        await Task.Delay(TimeSpan.FromSeconds(15), lab.Cancel);
        var before = lab.Cost();
        var seconds = await SecondsOf(() => Task.Delay(TimeSpan.FromSeconds(30), lab.Cancel));
        var after = lab.Cost();
        return new { UpSeconds = up, IdlePercentOfOneCore = Math.Round(100 * (after.CpuSeconds - before.CpuSeconds) / seconds, 1), after.Megabytes };
    }

    public static async Task<object> Latency(ScratchLab lab, int trials, int rateHz)
    {
        using var lims = lab.Connect();
        var (file, runs) = (Workload.Write(lab.Folder["a.edf"], 2, trials, rateHz), new List<(double Upload, double Report)>());
        for (var run = 0; run < WarmUps + 5; run++)
        {
            var id = "";
            var upload = await SecondsOf(async () => id = (await lims.Import(Workload.Into($"run-{run}"), [file], lab.Cancel)).AnalysisId);
            runs.Add((upload, await SecondsOf(async () =>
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
            FirstSeconds = runs[0].Report,
            lab.Cost().Megabytes,
        };
    }
}
