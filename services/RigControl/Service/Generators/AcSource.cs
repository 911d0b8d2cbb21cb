using Lims.RigControl.Core.Rigs;

namespace Lims.RigControl.Service.Generators;

/// <summary>California Instruments 801RP. It has no timer, so its exposures end by command. <c>*RCL</c> can switch it on, and is never sent.</summary>
internal sealed class AcSource(ScpiLink link, double currentLimit) : Generator(link)
{
    private const double LowRangeVolts = 136, HighRangeVolts = 272, StepVolts = RigFile.AcSourceStepVolts;

    // A reset recalls the power-on state, which its owner may have set to "on". Arming sets all else that bears on the level.
    public override void Reset()
    {
        Off();
        Link.Send("*CLS");
        Link.Set("VOLT", 0);
        Link.CheckErrors();
    }

    public override void Arm(Setting setting)
    {
        // Setting the voltage in steps of 0.1 V must not miss a small drive by much.
        var volts = Math.Floor((setting.Drive / StepVolts) + 1e-6) * StepVolts;
        if (setting.Drive - volts > 0.05 * setting.Drive) throw new DeviceException("the drive is too small for this source to set within 5%");
        Off();
        Link.Send("*CLS");
        Link.Set("VOLT", 0);
        Link.Set("VOLT:RANG", setting.HighestDrive > LowRangeVolts ? HighRangeVolts : LowRangeVolts);
        Link.Set("CURR", currentLimit, tolerance: 0.1);
        Link.Set("FREQ", setting.Hz, tolerance: 0.1);
        Link.Set("VOLT", volts, StepVolts);
        Link.CheckErrors();
    }

    // A sham closes the relay too, at 0 V, so that its click tells nothing.
    public override void Start(Setting setting)
    {
        Link.Send("OUTP 1");
        Link.CheckErrors();
    }

    public override void Verify(Setting setting)
    {
        Link.Expect("OUTP?", 1);
        Link.Expect("MEAS:VOLT?", setting.Drive, tolerance: 1 + (0.05 * setting.Drive));
        Link.CheckErrors();
    }

    public override void Off() => Link.Set("OUTP", 0);
}
