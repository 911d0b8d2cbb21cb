using System.Diagnostics;

namespace Lims.RigControl.Service.Guarding;

/// <summary>The guard as RigControl's child, in a deployment that does not run one apart. Whatever kills both leaves the output on.</summary>
internal sealed class OwnGuard(string socket) : IDisposable
{
    public const string Warning = "The guard is RigControl's child, and in a container dies with it; run it apart, and set Rig__Guard.";
    private Process? process;

    public void KeepRunning()
    {
        if (process is { HasExited: false }) return;
        process?.Dispose();
        string[] arguments = [typeof(OwnGuard).Assembly.Location, GuardProgram.Argument, GuardProgram.WithParent];
        process = Process.Start(new ProcessStartInfo(Environment.ProcessPath!, arguments)
        {
            RedirectStandardInput = true,
            Environment = { ["Rig__Guard"] = socket },
        });
    }

    public void Dispose()
    {
        process?.StandardInput.Close();
        process?.WaitForExit(TimeSpan.FromSeconds(10));
        process?.Dispose();
    }
}
