using System.Net.Sockets;
using Lims.Contracts;
using Lims.Hosting.Rpc;

namespace Lims.Installation;

/// <summary>The rig's guard in a local installation: a process of its own, which outlives RigControl and all of its children.</summary>
internal sealed class LocalGuard(Home home, Setup setup)
{
    public const string Name = "guard";
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(3);

    public Daemon Daemon => new(home, Name);

    public string Socket => home["run", "guard.sock"];

    public async Task Start(CancellationToken cancel)
    {
        if (Daemon.Pid is not null && !Answers()) await Daemon.Stop(cancel, "KILL");
        if (Daemon.Pid is null) Daemon.Start(Program("guard"));
    }

    public Task WaitUntilReady(CancellationToken cancel) => Daemon.WaitUntil(() => Task.FromResult(Answers()), cancel);

    public bool Answers()
    {
        try
        {
            using var line = UnixSockets.Connect(Socket, Patience);
            return line.Receive(new byte[1]) > 0;
        }
        catch (SocketException)
        {
            return false;
        }
    }

    /// <summary>Switches the generators off without RigControl: through the guard if it answers, and else directly.</summary>
    public async Task<V1.CheckReply> SwitchOff()
    {
        var (_, printed) = await Program("off").Run(CancellationToken.None);
        return printed.StartsWith('{')
            ? V1.CheckReply.Parser.ParseJson(printed)
            : throw new RefusedException($"No output is known to be off: use the hardware switch. {printed.Split('\n')[0]}");
    }

    private Launch Program(string argument) => Daemon.Dotnet("Lims.RigControl.Service", argument) with
    {
        Environment = new() { ["Rig__File"] = new LocalSimulator(home, setup).RigPath, ["Rig__Guard"] = Socket, ["DOTNET_EnableDiagnostics"] = "0" },
    };
}
