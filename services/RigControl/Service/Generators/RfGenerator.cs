namespace Lims.RigControl.Service.Generators;

/// <summary>Keysight E8257D, unmodulated. The drive is in mW.</summary>
internal sealed class RfGenerator(ScpiLink link) : Generator(link)
{
    private const double ShamDbm = -20;

    // Bits of the questionable power condition.
    private const int ReversePowerTripped = 1, Unlevelled = 2;

    public override void Arm(Setting setting)
    {
        Off();
        Link.Send("*CLS");
        Link.Send(":OUTPUT:MOD OFF");
        Link.Expect(":OUTPUT:MOD?", 0);
        Link.Set(":FREQ", setting.Hz, tolerance: 1, " Hz");
        Link.Set(":POW", Dbm(setting), tolerance: 0.02, " dBm");
        Link.CheckErrors();
    }

    public override void Start(Setting setting)
    {
        Link.Send(setting.IsSham ? ":OUTPUT OFF" : ":OUTPUT ON");
        Link.CheckErrors();
    }

    public override void Verify(Setting setting)
    {
        Link.Expect(":OUTPUT?", setting.IsSham ? 0 : 1);
        Link.Expect(":POW?", Dbm(setting), tolerance: 0.02);

        // One sentence for both: only an output that is on can be unlevelled, and that would tell the visit.
        if (((int)Link.AskNumber(":STAT:QUES:POW:COND?") & (ReversePowerTripped | Unlevelled)) != 0)
            throw new DeviceException("it reports an unlevelled output or tripped reverse-power protection; check the cable and the antenna");
        Link.CheckErrors();
    }

    public override void Off()
    {
        Link.Send(":OUTPUT OFF");
        Link.Expect(":OUTPUT?", 0);
    }

    private static double Dbm(Setting setting) => setting.IsSham ? ShamDbm : Math.Floor((1000 * Math.Log10(setting.Drive)) + 1e-6) / 100;
}
