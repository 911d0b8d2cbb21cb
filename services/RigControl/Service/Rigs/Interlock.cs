using System.IO.Ports;
using Lims.RigControl.Core.Rigs;
using Lims.RigControl.Service.Generators;

namespace Lims.RigControl.Service.Rigs;

/// <summary>The switch that must be closed for any output to run. Whatever is not surely closed is open: a cut wire, a railed input, a lost port.</summary>
internal sealed class Interlock : IDisposable
{
    public const string OpenReason = "The interlock is open.";
    private const double Tolerance = 0.25;

    /// <summary>It must stay closed this long to count as closed, since contacts bounce.</summary>
    private const double SettleSeconds = 0.2;
    private static readonly TimeSpan PollEvery = TimeSpan.FromMilliseconds(20);

    private readonly double? closedMicrovolts;
    private readonly IDisposable? port;
    private readonly Lock gate = new();
    private Action<bool>? changed;
    private double closedSeconds = SettleSeconds;
    private volatile bool isOpen;
    private volatile bool ending;

    /// <summary>One on a channel, which learns its state from <see cref="Add"/>.</summary>
    public Interlock(double closedMicrovolts) => this.closedMicrovolts = closedMicrovolts;

    /// <summary>One on a serial line, which is read now and then on a thread of its own.</summary>
    public Interlock(Func<bool> lineIsHigh, IDisposable? port = null)
    {
        this.port = port;
        Poll(lineIsHigh);
        new Thread(() =>
        {
            for (; !ending; Thread.Sleep(PollEvery)) Poll(lineIsHigh);
        })
        { IsBackground = true }.Start();
    }

    public bool IsOpen => isOpen;

    public static Interlock? Of(RigFile rig) => rig.Interlock switch
    {
        null => null,
        { Address: { } address, Line: var line } => OnSerialLine(address, line),
        var onChannel => new(onChannel.ClosedMicrovolts!.Value),
    };

    /// <summary>Tells of each change, and at once if it is open already.</summary>
    public void Watch(Action<bool> opened)
    {
        lock (gate)
        {
            changed = opened;
            if (isOpen) opened(true);
        }
    }

    public void Add(double[] microvolts, double rateHz) =>
        Note(Array.TrueForAll(microvolts, value => Math.Abs((value / closedMicrovolts!.Value) - 1) <= Tolerance), microvolts.Length / rateHz);

    public void Dispose()
    {
        lock (gate) (ending, changed) = (true, null);
        port?.Dispose();
    }

    private static Interlock OnSerialLine(string address, SerialLine line)
    {
        SerialPort? port = null;
        try
        {
            port = SerialLines.Open(address, 9600);
            port.DtrEnable = true;
            Thread.Sleep(PollEvery);
            return new(() => line switch { SerialLine.Cts => port.CtsHolding, SerialLine.Dsr => port.DsrHolding, _ => port.CDHolding }, port);
        }
        catch (Exception error) when (Ports.IsTrouble(error))
        {
            port?.Dispose();
            throw new DeviceException($"The interlock's port {address} cannot be used: {error.Message}");
        }
    }

    private void Poll(Func<bool> lineIsHigh)
    {
        bool isClosed;
        try
        {
            isClosed = lineIsHigh();
        }
        catch (Exception error) when (Ports.IsTrouble(error) || error is InvalidOperationException)
        {
            isClosed = false;
        }
        Note(isClosed, PollEvery.TotalSeconds);
    }

    private void Note(bool isClosed, double seconds)
    {
        lock (gate)
        {
            closedSeconds = isClosed ? closedSeconds + seconds : 0;
            var wasOpen = isOpen;
            isOpen = closedSeconds < SettleSeconds;
            if (isOpen != wasOpen) changed?.Invoke(isOpen);
        }
    }
}
