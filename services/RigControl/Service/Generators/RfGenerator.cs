namespace Lims.RigControl.Service.Generators;

/// <summary>Keysight E8257D, unmodulated. The drive is in mW.</summary>
internal sealed class RfGenerator(ScpiLink link) : Generator(link)
{
    private const double ShamDbm = -20;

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
        Link.CheckErrors();
    }

    public override void Off()
    {
        Link.Send(":OUTPUT OFF");
        Link.Expect(":OUTPUT?", 0);
    }

    private static double Dbm(Setting setting) => setting.IsSham ? ShamDbm : Math.Floor((1000 * Math.Log10(setting.Drive)) + 1e-6) / 100;
}
