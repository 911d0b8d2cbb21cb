using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.RigControl.Core.Rigs;

namespace Lims.RigControl.Service.Generators;

/// <summary>What an output is to give. A drive of 0 is a silent sham, for which a driver goes through the same motions where it safely can.</summary>
internal sealed record Setting(double Drive, double Hz, double Seconds)
{
    public bool IsSham => Drive == 0;

    /// <summary>The highest drive of the whole session. What a device does audibly follows this, so that it is the same in every block.</summary>
    public double HighestDrive { get; init; } = Drive;

    /// <summary>The device that the drive was worked out for. No other is armed.</summary>
    public string? Device { get; init; }

    /// <summary>Whether the coils' windings are switched to cancel.</summary>
    public bool Cancelled { get; init; }

    public Setting InSession(IEnumerable<Dose> doses, OutputKind output)
    {
        var highest = doses.Where(dose => dose.Output == output).MaxBy(dose => dose.Drive);
        return this with { HighestDrive = highest?.Drive ?? 0, Device = highest?.Device };
    }
}

/// <summary>A device that drives an output. Each step sets, reads back and checks the error queue.</summary>
internal abstract class Generator(ScpiLink link) : IDisposable
{
    private static readonly TimeSpan ResetLimit = TimeSpan.FromSeconds(8);

    protected ScpiLink Link => link;

    public static Generator? For(RigFile rig, OutputKind output, TimeSpan? timeout = null)
    {
        var settings = rig[output];
        ScpiLink Open() => new(settings.Address!, settings.Baud, timeout ?? TimeSpan.FromSeconds(rig.WatchdogSeconds));
        return settings.Driver switch
        {
            OutputDriver.AcSource => new AcSource(Open(), settings.CurrentLimitAmperes),
            OutputDriver.FunctionGenerator => new FunctionGenerator(Open(), output == OutputKind.Sound ? settings.FullScaleVolts : 1),
            OutputDriver.RfGenerator => new RfGenerator(Open()),
            _ => null,
        };
    }

    public string Identify() => link.Ask("*IDN?");

    /// <summary>Clears whatever the front panel or another program left behind, and leaves every output off.</summary>
    public virtual void Reset()
    {
        Off();
        link.Send("*CLS");
        link.Send("*RST");
        link.Patiently(ResetLimit, Off);
        link.CheckErrors();
    }

    /// <summary>Prepares the setting, and emits nothing.</summary>
    public abstract void Arm(Setting setting);

    /// <summary>Begins the exposure. This is never retried.</summary>
    public abstract void Start(Setting setting);

    /// <summary>Confirms, during an exposure, that the device gives what was set.</summary>
    public abstract void Verify(Setting setting);

    /// <summary>Ends an exposure, and stays armed for the next.</summary>
    public virtual void End()
    {
        Off();
        link.CheckErrors();
    }

    public abstract void Off();

    /// <summary>Lets go of the port, until the next command.</summary>
    public void Dispose() => link.Dispose();
}
