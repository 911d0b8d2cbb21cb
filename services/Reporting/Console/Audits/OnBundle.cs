using System.Diagnostics;
using Lims.Contracts;
using Lims.Reporting.Console.Access;
using Lims.Reporting.Core.Bundles;
using Lims.Signals;

namespace Lims.Reporting.Console.Audits;

/// <summary>A replay and a dataset need the cores of the other services, which Reporting does not reference. So it runs the command line on a bundle.</summary>
internal static class OnBundle
{
    private static readonly SemaphoreSlim OneAtATime = new(1);

    /// <param name="id">Whose bundle it is.</param>
    /// <param name="arguments">Are given the bundle's path.</param>
    public static async Task<(int Code, string Output, string Error)> Run(Visitor visitor, string id, Func<string, string[]> arguments)
    {
        var (program, cancel) = (Path.Combine(AppContext.BaseDirectory, "lims.dll"), visitor.Cancel);
        if (!File.Exists(program)) throw new RefusedException("The command line is not installed beside Reporting; export the bundle, and run it yourself.");
        await OneAtATime.WaitAsync(cancel);
        try
        {
            using var folder = new ScratchFolder();
            var bundle = folder[Bundle.DefaultName];
            await using (var zip = File.Create(bundle)) await visitor.Audit().Export(new() { Id = id }, cancellationToken: cancel).CopyTo(zip, cancel);

            var start = new ProcessStartInfo(Environment.ProcessPath!, [program, .. arguments(bundle)]);
            start.RedirectStandardOutput = start.RedirectStandardError = true;
            using var command = Process.Start(start)!;
            await using var stop = cancel.Register(command.Kill);
            var texts = await Task.WhenAll(command.StandardOutput.ReadToEndAsync(cancel), command.StandardError.ReadToEndAsync(cancel));
            await command.WaitForExitAsync(cancel);
            return (command.ExitCode, texts[0], texts[1]);
        }
        finally
        {
            OneAtATime.Release();
        }
    }
}
