using Lims.RigControl.Service.Rigs;

namespace Lims.RigControl.Service.Sessions;

/// <summary>A session that has passed every check, and the devices that it holds.</summary>
internal sealed record StartedSession(SessionSpool Spool, LiveSession Live, Presenter Presenter, SimulatorLink? Simulator)
{
    public async Task Run()
    {
        await Live.Run();
        Live.Recorder.Stop();
        // With its link closed the simulator runs free, and the block that the recorder waits for comes.
        Simulator?.Dispose();
        await Task.Run(Live.Recorder.Dispose);
        Presenter.Dispose();
        Live.Close();
    }
}
