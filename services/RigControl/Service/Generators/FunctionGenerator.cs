using Lims.RigControl.Core.Rigs;

namespace Lims.RigControl.Service.Generators;

/// <summary>Keysight 33500. Each exposure is a burst of whole cycles, which ends by itself whatever happens to the computer.</summary>
internal sealed class FunctionGenerator(ScpiLink link, double voltsPerDrive) : Generator(link)
{
    private const double ShamVolts = 0.001;
    private const double LargestMissSeconds = 0.02;

    public override void Arm(Setting setting)
    {
        var cycles = Math.Max(1, Math.Round(setting.Seconds * setting.Hz));
        if (Math.Abs((cycles / setting.Hz) - setting.Seconds) > LargestMissSeconds)
            throw new DeviceException("it gives only whole cycles, and at this frequency they do not fill the stimulus's time");
        if (Volts(setting) < ShamVolts) throw new DeviceException("the drive is less than it can give; check the unit of the last calibration");
        Off();
        Link.Send("*CLS");
        Link.Set("SOUR1:FUNC", "SIN");
        // At the default of 50 Ω, an open load would get twice the stated voltage.
        Link.Send("OUTP1:LOAD INF");
        if (Link.AskNumber("OUTP1:LOAD?") < 1e6) throw new DeviceException("the load is not set to high impedance");
        Link.Set("SOUR1:VOLT:UNIT", "VRMS");
        Link.Set("SOUR1:VOLT:OFFS", 0);
        Link.Set("SOUR1:FREQ", setting.Hz, 1e-6 * setting.Hz);
        Link.Set("SOUR1:VOLT", Volts(setting), 0.002 * Volts(setting));
        Link.Set("TRIG:SOUR", "BUS");
        Link.Set("SOUR1:BURS:MODE", "TRIG");
        Link.Set("SOUR1:BURS:PHAS", 0);
        Link.Set("SOUR1:BURS:NCYC", cycles);
        Link.Set("SOUR1:BURS:STAT", 1);
        Link.CheckErrors();
        Link.Set("OUTP1", 1);
    }

    public override void Start(Setting setting)
    {
        Link.Send(setting.IsSham ? "*WAI" : "*TRG");
        Link.CheckErrors();
    }

    public override void Verify(Setting setting)
    {
        Link.Expect("OUTP1?", 1);
        Link.Expect("SOUR1:BURS:STAT?", 1);
        Link.Expect("SOUR1:VOLT?", Volts(setting), 0.002 * Volts(setting));
        Link.CheckErrors();
    }

    public override void End() => Link.CheckErrors();

    public override void Off()
    {
        Link.Set("OUTP1", 0);
        if (HasSecondChannel(DeviceIdentity.Parse(Identify()).Model)) Link.Set("OUTP2", 0);
    }

    // The 33510B, 33512B, 33520B and 33522B have two channels, and their odd neighbours one.
    private static bool HasSecondChannel(string model) => model.LastOrDefault(char.IsAsciiDigit) is '0' or '2';

    private double Volts(Setting setting) => setting.IsSham ? ShamVolts : setting.Drive * voltsPerDrive;
}
