using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Contracts.Trail;
using Lims.RigControl.Core.Rigs;

namespace Lims.Tests.Rigs;

/// <summary>The rules for a meter's reading, on a rig without a model.</summary>
public class ReadingTests
{
    private const string Identity = "Keysight Technologies,33511B,MY1,3.05";

    private static readonly RigFile Rig = RigFile.Parse("""
        name: booth
        amplifier: { driver: rda, address: "127.0.0.1:1", monitor: Aux1 }
        coils: { driver: function-generator, address: "127.0.0.1:2", mostDrive: 5 }
        """);

    private readonly List<TrailEvent> history = [];
    private DateTimeOffset now = DateTimeOffset.UnixEpoch;

    private Calibrations Known(string identity = Identity)
    {
        var calibrations = new Calibrations(Rig, history, now);
        calibrations.Connected(OutputKind.Coils, identity);
        return calibrations;
    }

    private void Add(params IEvent[] events) => history.AddRange(Chain.Extend("rigcontrol.rig.x", history.LastOrDefault(), new("tester", new()), now, events));

    private void Drive(double volts) => Add(
        new OutputTested(OutputKind.Coils, volts, 60, 10),
        new OutputDriven(OutputKind.Coils, Rig.WiringOf(OutputKind.Coils), $"{DeviceIdentity.Parse(Identity)}", new(Rig.MonitorInput!, 1, 0, 900, false)));

    private void Read(double volts, string measured, string? confirmed = null) => Add(Known().Record(OutputKind.Coils, volts, 60, measured, confirmed));

    private void AddAsRelease1Did() => Add(
        new OutputTested(OutputKind.Coils, 0.1, 60, 10), new OutputCalibrated(OutputKind.Coils, 0.1, 60, Level.Parse("4 uT"), Rig.WiringOf(OutputKind.Coils)));

    private string Warnings() => string.Join(' ', Known().WarningsOf(OutputKind.Coils).Select(warning => warning.Message));

    private Dose FiveMicrotesla(string identity = Identity) => Known(identity).DoseFor(OutputKind.Coils, Level.Parse("5 uT"), 60);

    [Fact]
    public void A_first_reading_is_doubted_until_a_second_drive_agrees_and_typing_it_twice_is_no_second_drive()
    {
        Drive(0.1);
        Read(0.1, "4.4 uT");
        Read(0.1, "4.4 uT");
        Assert.Contains("doubted until a second drive", Warnings());

        Drive(0.2);
        Read(0.2, "9 uT");
        Assert.Equal("", Warnings());
    }

    [Theory, InlineData("4.8 uT", true), InlineData("4.81 uT", false), InlineData("3.2 uT", true), InlineData("3.19 uT", false)]
    public void The_bound_is_a_fifth_of_the_last_calibration(string second, bool isTaken)
    {
        Drive(0.1);
        Read(0.1, "4 uT");

        Assert.Equal(isTaken, Record.Exception(() => Read(0.1, second)) is null);
    }

    [Fact]
    public void A_confirmed_change_is_doubted_and_cannot_risk_the_ceiling_until_a_second_drive_agrees()
    {
        Drive(0.1);
        Read(0.1, "10 uT");
        Drive(0.1);
        Read(0.1, "4 uT", "coils rewound");
        Assert.Contains("coils rewound", Warnings());
        Assert.Contains("over the ceiling", Refusal(() => Known().DoseFor(OutputKind.Coils, Level.Parse("100 uT"), 60)));

        Drive(0.2);
        Read(0.2, "8 uT");
        Assert.Equal(2.5, Known().DoseFor(OutputKind.Coils, Level.Parse("100 uT"), 60).Drive, 1e-9);
    }

    [Fact]
    public void A_reading_of_an_output_that_was_driven_by_hand_is_taken_and_doubted()
    {
        Drive(0.1);
        Read(0.1, "4 uT");
        now = now.AddDays(1);

        Read(0.5, "20 uT");

        Assert.Contains("no drive that Lims ran", Warnings());
    }

    [Fact]
    public void The_monitors_level_follows_the_dose()
    {
        Drive(0.1);
        Read(0.1, "4 uT");

        Assert.Equal(1125, FiveMicrotesla().Monitor!.DrivenMicrovolts, 1e-9);
    }

    [Fact]
    public void New_firmware_is_the_same_device_and_another_serial_number_is_not()
    {
        Drive(0.1);
        Read(0.1, "4 uT");

        Assert.Equal(0.125, FiveMicrotesla("Keysight Technologies,33511B,MY1,5.02").Drive, 1e-9);
        Assert.Contains("taken the place of", Refusal(() => FiveMicrotesla("Keysight Technologies,33511B,MY2,3.05")));
    }

    [Fact]
    public void A_calibration_of_release_1_0_works_and_says_which_checks_it_lacks()
    {
        AddAsRelease1Did();

        Assert.Equal(0.125, FiveMicrotesla().Drive, 1e-9);
        Assert.Matches("names no device.*has not seen this monitor", Warnings());
    }

    [Fact]
    public void A_calibration_of_release_1_0_does_not_come_back_for_a_swapped_device()
    {
        AddAsRelease1Did();
        Drive(0.1);
        Read(0.1, "4 uT");

        Assert.Contains("no calibration", Refusal(() => FiveMicrotesla("Keysight Technologies,33511B,MY2,3.05")));
    }

    [Fact]
    public void A_lone_reading_that_is_far_too_small_runs_no_session()
    {
        Drive(0.1);
        Read(0.1, "0.1 uT");

        Assert.Contains("50 times the drive", Refusal(() => FiveMicrotesla()));
    }

    [Fact]
    public void No_reading_is_taken_of_a_drive_that_never_began()
    {
        Add(new DriveRefused(OutputKind.Coils, 0.1, 60, "The generator does not answer."));

        Assert.Contains("did not begin", Refusal(() => Read(0.1, "4 uT")));
    }

    [Fact]
    public void A_resting_level_that_could_hide_much_of_a_weak_field_is_a_doubt()
    {
        Drive(0.1);
        Read(0.1, "4 uT");
        var weak = Known().DoseFor(OutputKind.Coils, Level.Parse("50 nT"), 60);

        Assert.Contains(Known().WarningsOf(weak), warning => warning.Message.Contains("36% of 0.05 µT rms could pass unseen"));
    }

    [Fact]
    public void A_voided_reading_brings_no_earlier_one_back_and_disputes_no_later_one()
    {
        Drive(0.1);
        Read(0.1, "4 uT");
        Drive(0.2);
        Read(0.2, "80 uT", confirmed: "it looked right");
        Add([.. new Inventory(history, now).Void(history.Count, "a decimal point")]);
        Assert.Contains("was voided", Refusal(() => FiveMicrotesla()));

        Drive(0.2);
        Read(0.2, "8 uT");
        Assert.Equal(0.125, FiveMicrotesla().Drive, 1e-9);
    }
}
