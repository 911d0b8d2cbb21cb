using Grpc.Core;
using Lims.Cli.Remote;
using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Contracts.Trail;
using Lims.Installation;

namespace Lims.Bench;

/// <summary>One large study, with every service under a heap of 512 MB. Each step is printed as it ends, since the last ones are long.</summary>
internal sealed class StudyBench(ScratchLab lab, int recordings, Action<object> print)
{
    private const string Study = "large";

    private Daemon Reporting => new(lab.Home, Services.Reporting);

    /// <param name="steps">Which of the long steps to take; empty for all.</param>
    public async Task Run(string[] steps)
    {
        Environment.SetEnvironmentVariable("DOTNET_GCHeapHardLimit", $"{512 << 20:x}");
        var isNew = Setup.Load(lab.Home) is null;
        await lab.Up();
        if (isNew) await Grow();

        using var lims = lab.Connect();
        await Step("first list", async () => (await lims.Catalogue.ListRecordingsAsync(new() { Study = Study, PageSize = 1 })).Total);
        (string Name, Func<Task<long>> Take)[] all =
        [
            ("pool", async () => (await lims.Studies.AnalyzeAsync(new() { Study = Study })).Json.Length),
            ("report", () => Bytes(lims.Studies.GetReport(new() { Study = Study }))),
            ("two-reports", async () => (await Task.WhenAll(Enumerable.Range(0, 2).Select(_ => Bytes(lims.Studies.GetReport(new() { Study = Study }))))).Sum()),
            ("pages", () => Pages(lims)),
            ("verify", async () => (await Verified(lims, Study)).Events),
            ("tables", async () => (await lims.SaveTables(Study, lab.Folder["tables"], lab.Cancel)).Count),
            ("export", () => Bytes(lims.Audit.Export(new() { Id = Study }))),
        ];
        foreach (var (name, take) in all.Where(step => steps.Length == 0 || steps.Contains(step.Name))) await Step(name, take);
    }

    // Three leads and no verdict section, so that a bundle of ten thousand is tens and not hundreds of gigabytes.
    private static FrozenProtocol SmallProtocol()
    {
        var source = Workload.Protocol.Source;
        var (verdict, after) = (source.IndexOf("\nverdict:", StringComparison.Ordinal), source.IndexOf("\nartifacts:", StringComparison.Ordinal));
        return FrozenProtocol.From(
            source.Remove(verdict, after - verdict).Replace("O1, O2, C3, C4, P3, P4", "O1, O2, C3").Replace("lengthSeconds: 1", "lengthSeconds: 0.6"));
    }

    private static async Task<V1.Verification> Verified(Connection lims, string id) =>
        await lims.Audit.VerifyAsync(new() { Id = id }) is var found && found.Ok ? found : throw new InvalidOperationException($"{found.Flaws[0]}");

    private async Task Grow()
    {
        using var lims = lab.Connect();
        var details = Workload.Into(Study);
        details.Protocol = new() { Yaml = SmallProtocol().Source };
        var reply = await lims.Import(details, [Workload.Write(lab.Folder["a.edf"], seed: 2, trials: 22, rateHz: 128)], lab.Cancel);
        await lims.Await(reply.AnalysisId, lab.Cancel);
        while (!(await lims.History(Study, lab.Cancel)).All<StudyCheckpointed>().Any(entry => Streams.OwnerOf(entry.Head.Stream) == Services.Reporting))
            await Task.Delay(100, lab.Cancel);
        await Task.Delay(2000, lab.Cancel);

        var pattern = await lims.History(Study, lab.Cancel);
        // It would start the services again in the middle of the copying.
        await new Keeper(lab.Home).Daemon.Stop(lab.Cancel);
        await Task.WhenAll(LocalService.All(lab.Home, Setup.Need(lab.Home)).Select(service => service.Daemon.Stop(lab.Cancel)));
        await new Cloning(lab, pattern).Grow(recordings);
        await lab.Up();
    }

    private async Task<long> Pages(Connection lims)
    {
        var middle = (await lims.Catalogue.ListRecordingsAsync(new() { Study = Study })).Recordings[recordings / 2];
        var events = (await Verified(lims, middle.Recording)).Events * recordings / 2;
        using var pages = new PageTimer(lab);
        string[] fixedPages =
        [
            "/", "/studies", "/?q=S77", $"/study?study={Study}", $"/subject?study={Study}&subject=S77", $"/audit?id={Study}&at=now",
            "/subjects", "/subjects?q=S77", "/recordings", $"/recordings?page={recordings / 25}", $"/recordings?study={Study}&q=S77",
            $"/results/{middle.Recording}", $"/results/{middle.Recording}/report", $"/audit?id={middle.Analyses[0]}", $"/audit?id={Study}",
        ];
        foreach (var address in fixedPages) print(await pages.Time(_ => address));
        print(await pages.Time(run => $"/audit?id={Study}&at={events * (run + 1) / 11}"));
        print(await PageTimer.Time("ListRecordings of 1,000", async _ => await lims.Catalogue.ListRecordingsAsync(new() { Study = Study, PageSize = 1000 })));
        print(await PageTimer.Time("GetStudy, whole", async _ => await lims.Catalogue.GetStudyAsync(new() { Study = Study })));
        print(await PageTimer.Time("Verify one recording", _ => Verified(lims, middle.Recording)));
        return fixedPages.Length;
    }

    private async Task<long> Bytes(AsyncServerStreamingCall<V1.Bytes> download)
    {
        using (download) return await download.ResponseStream.ReadAllAsync(lab.Cancel).Select(piece => (long)piece.Data.Length).SumAsync(lab.Cancel);
    }

    private async Task Step(string name, Func<Task<long>> take)
    {
        var (pid, size) = (Reporting.Pid!.Value, 0L);
        // This starts the kernel's count of the peak anew.
        await File.WriteAllTextAsync($"/proc/{pid}/clear_refs", "5", lab.Cancel);
        var cpuBefore = ProcFiles.CpuSeconds(pid);
        var seconds = await ScratchLab.SecondsOf(async () => size = await take());
        var (cpu, peak) = (ProcFiles.CpuSeconds(pid) - cpuBefore, ProcFiles.Kilobytes($"/proc/{pid}/status", "VmHWM") >> 10);
        print(new { Step = name, Size = size, Seconds = seconds, ReportingCpuSeconds = Math.Round(cpu, 1), ReportingPeakMegabytes = peak });
    }
}
