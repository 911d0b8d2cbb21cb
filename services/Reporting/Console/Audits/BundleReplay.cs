using System.Diagnostics;
using Lims.Contracts;
using Lims.Reporting.Core.Bundles;
using Lims.Signals;

namespace Lims.Reporting.Console.Audits;

/// <summary>A replay needs the cores of the other services, which Reporting does not reference. So it runs the auditor's own command on a bundle.</summary>
internal static class BundleReplay
{
    private static readonly SemaphoreSlim OneAtATime = new(1);

    public static async Task<(bool Ok, string[] Lines)> Run(Func<Stream, Task> writeBundle, CancellationToken cancel)
    {
        var program = Path.Combine(AppContext.BaseDirectory, "lims.dll");
        if (!File.Exists(program)) throw new RefusedException("The command line is not installed beside Reporting; export the bundle, and replay it yourself.");
        await OneAtATime.WaitAsync(cancel);
        try
        {
            using var folder = new ScratchFolder();
            await using (var zip = File.Create(folder[Bundle.DefaultName])) await writeBundle(zip);
            var start = new ProcessStartInfo(Environment.ProcessPath!, [program, "audit", "replay", folder[Bundle.DefaultName]]);
            start.RedirectStandardOutput = start.RedirectStandardError = true;
            using var replay = Process.Start(start)!;
            await using var stop = cancel.Register(replay.Kill);
            var texts = await Task.WhenAll(replay.StandardOutput.ReadToEndAsync(cancel), replay.StandardError.ReadToEndAsync(cancel));
            await replay.WaitForExitAsync(cancel);
            return replay.ExitCode == 0 || texts[1].StartsWith(Bundle.ReplayDiffers, StringComparison.Ordinal)
                ? (replay.ExitCode == 0, string.Concat(texts).Split('\n', StringSplitOptions.RemoveEmptyEntries))
                : throw new RefusedException($"The replay could not be run. {texts[0]} {texts[1].Split('\n')[0]}");
        }
        finally
        {
            OneAtATime.Release();
        }
    }
}
