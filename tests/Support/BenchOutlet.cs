using System.Diagnostics;
using Lims.Installation;

namespace Lims.Tests.Support;

/// <summary>Someone else's LSL program: six sines as BenchAmp, and a tick at each of their whole seconds as BenchCues.</summary>
internal sealed class BenchOutlet : IDisposable
{
    public const int RateHz = 500;

    private readonly Process process =
        Process.Start(new ProcessStartInfo("/usr/bin/python3", [LoopbackLsl("outlet.py"), "600"]) { RedirectStandardError = true })!;

    public BenchOutlet() => process.BeginErrorReadLine();

    public static double Sent(int lead, long sample) => 20 * Math.Sin(Math.Tau * (5 + lead) * sample / RateHz);

    public Task Signal(string name) => new Launch(["kill", $"-{name}", $"{process.Id}"]).Must("kill", Cancel);

    public void Dispose()
    {
        process.Kill();
        process.WaitForExit();
        process.Dispose();
    }
}
