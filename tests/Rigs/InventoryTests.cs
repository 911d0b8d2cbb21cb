using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Contracts.Trail;
using Lims.Reporting.Core.Equipment;
using Lims.RigControl.Core.Rigs;

namespace Lims.Tests.Rigs;

public class InventoryTests
{
    private static readonly DateTimeOffset Now = new(2030, 6, 15, 23, 0, 0, TimeSpan.Zero);
    private static readonly DeviceTold Meter = new("Meter", EquipmentKind.Meter, "", "17", "C-1", "2030-06-15", null);

    private readonly List<TrailEvent> history = [];

    public InventoryTests() => Add(new RigDescribed("booth", false, [OutputKind.Coils], "", "") { CalibrationDays = 90 });

    private Inventory Today => new(history, Now);

    private void Add(params IEnumerable<IEvent> events) =>
        history.AddRange(Chain.Extend(Streams.Rig("booth"), history.LastOrDefault(), new("tester", new()), Now, [.. events]));

    [Fact]
    public void A_meter_serves_through_its_last_day_and_again_once_it_is_renewed()
    {
        Add(Today.Register(Meter));
        Assert.Equal("Meter", Today.Meter("meter"));
        Assert.Contains("ran out on 2030-06-15", Refusal(() => new Inventory(history, Now.AddHours(2)).Meter("meter")));
        Add(Today.Register(new("meter", null, "", "", "C-2", "2031-06-15", null)));
        Assert.Equal("Meter", new Inventory(history, Now.AddHours(2)).Meter("meter"));
    }

    [Fact]
    public void Another_device_cannot_take_a_name_and_with_it_a_history()
    {
        Add(Today.Register(Meter));
        Assert.Contains("a name of its own", Refusal(() => Today.Register(Meter with { Serial = "18" })));
    }

    [Theory, InlineData("2300-06-15", "years ahead"), InlineData("06/07/2031", "year, month and day"), InlineData("2031-02-30", "year, month and day")]
    public void A_date_that_is_a_slip_or_ambiguous_is_refused(string due, string why) =>
        Assert.Contains(why, Refusal(() => Today.Register(Meter with { Due = due })));

    [Fact]
    public void What_falls_due_is_listed_soonest_first()
    {
        Add(new OutputCalibrated(OutputKind.Coils, 0.1, 60, Level.Parse("4 uT"), ""));
        Add(Today.Register(Meter));
        Add(Today.Maintain("new cable", "", "2030-07-01"));
        Assert.Equal(
            ["Certificate of Meter 06-15", "Maintenance of the rig 07-01", "Calibration of the coils at 60 Hz 09-13"],
            RigRecord.Of(history, Now).Due.Select(due => $"{due.What} {due.Day:MM-dd}"));
    }
}
