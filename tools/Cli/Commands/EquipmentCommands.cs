using System.CommandLine;
using Grpc.Core;
using Lims.Cli.Remote;
using Lims.Cli.Terminal;
using Lims.Contracts;
using Lims.Reporting.Core.Equipment;
using Lims.V1;

namespace Lims.Cli.Commands;

internal static class EquipmentCommands
{
    private static readonly Argument<string> Name = new("NAME") { Description = "What the lab calls the device" };
    private static readonly Option<string> Kind = new("--kind") { Description = "meter, generator, amplifier or other" };
    private static readonly Option<string> Model = new("--model") { Description = "Its maker and model" };
    private static readonly Option<string> Serial = new("--serial") { Description = "Its serial number" };
    private static readonly Option<string> Certificate = new("--certificate") { Description = "Its certificate's number" };
    private static readonly Option<string> Due = new("--due") { Description = "The last day on which that holds, such as 2027-03-31" };
    private static readonly Option<bool?> Retired = new("--retired") { Description = "It is out of service" };
    private static readonly Option<string> Of = new("--of") { Description = "A device's name; by default the rig as a whole" };
    private static readonly Option<string> NextDue = new("--next-due") { Description = "When it must be done again" };
    private static readonly Argument<string> Used = new("WHAT") { Description = "A calibration's number, or a device's name" };
    private static readonly Option<string> Rig = new("--rig") { Description = "Needed where several are on record" };
    private static readonly Argument<int> Number = new("NUMBER") { Description = "The calibration's, from `lims equipment list`" };
    private static readonly Option<string> Reason = new("--reason") { Description = "What is wrong with it", Required = true };
    private static readonly Option<bool> Yes = new("--yes") { Description = "Confirm that every session that used it is to be marked for good" };

    public static Command Create() => new("equipment", "The rigs' devices, meters, calibrations and maintenance")
    {
        new Command("list", "Show what is on record, and what falls due").Asks(List),
        new Command("add", "Register a device, renew its certificate, or retire it").With(Name, Kind, Model, Serial, Certificate, Due, Retired)
            .Adds(Register, "equipment add gaussmeter --kind meter --serial 20417 --certificate C-881 --due 2027-03-31"),
        new Command("maintain", "Record maintenance").With(Common.Text, Of, NextDue).Adds(Maintain, "equipment maintain \"new coil cable\""),
        new Command("uses", "List the sessions that rest on a calibration or a device").With(Used, Rig).Asks(Uses, "equipment uses gaussmeter"),
        new Command("void", "Declare a calibration wrong, and warn in every report that rests on it").With(Number, Reason, Yes)
            .Adds(Void, "equipment void 12 --reason \"the probe lay across the field\" --yes"),
    };

    private static async Task List(Call call, Connection lims)
    {
        var rigs = (await lims.Catalogue.GetEquipmentAsync(new())).Rigs.Select(Json.Read<RigRecord>).ToList();
        call.Output.Answer(new { Rigs = rigs.Select(Json.ToElement) }, () =>
        {
            if (rigs.Count == 0) call.Output.Line("No rig is on record yet; `lims rig check` enters this one.");
            foreach (var rig in rigs) Show(call.Output, rig);
        });
    }

    private static void Show(Output output, RigRecord rig)
    {
        output.Line($"Rig {rig.Name}");
        foreach (var device in rig.Devices) output.Line(device.Latest.Sentence());
        output.Table(["No.", "Day", "Of", "Drive", "Read", "Meter", ""], rig.Calibrations.Select(one => new object?[]
        {
            one.Number, $"{one.At:yyyy-MM-dd}", one.Series, $"{one.Drive:G4}", one.Measured, one.Meter, one.Voided is null ? "" : "voided",
        }));
        foreach (var done in rig.Maintenance) output.Line($"{done.Date}: {done.Sentence}");
        foreach (var due in rig.Due) output.Line($"Due on {due.Day:yyyy-MM-dd}: {due.What}");
    }

    private static AsyncUnaryCall<Added> Register(Call call, Connection lims)
    {
        var request = new RegisterEquipmentRequest
        {
            Name = call.Need(Name),
            Kind = call.Get(Kind) ?? "",
            Model = call.Get(Model) ?? "",
            Serial = call.Get(Serial) ?? "",
            Certificate = call.Get(Certificate) ?? "",
            Due = call.Get(Due) ?? "",
        };
        if (call.Get(Retired) is { } isRetired) request.Retired = isRetired;
        return lims.Equipment.RegisterAsync(request);
    }

    private static AsyncUnaryCall<Added> Maintain(Call call, Connection lims) =>
        lims.Equipment.RecordMaintenanceAsync(new() { What = call.Need(Common.Text), Equipment = call.Get(Of) ?? "", NextDue = call.Get(NextDue) ?? "" });

    private static async Task Uses(Call call, Connection lims)
    {
        var list = await lims.Catalogue.ListUsesAsync(new() { Rig = call.Get(Rig) ?? "", Of = call.Need(Used) });
        var rows = list.Uses.Select(use => new[] { use.Time[..10], use.Study, use.Subject, use.Session, use.Recording });
        call.Output.Reply(list, () => call.Output.Table(["Day", "Study", "Subject", "Session", "Recording"], rows));
        if (list.InClosedStudies > 0) call.Output.Line($"Not listed: {Words.Count(list.InClosedStudies, "session")} in studies that are closed to you.");
    }

    private static AsyncUnaryCall<Added> Void(Call call, Connection lims) => call.Get(Yes)
        ? lims.Equipment.VoidCalibrationAsync(new() { Number = call.Need(Number), Reason = call.Need(Reason) })
        : throw new UsageException("Voiding is final; see `lims equipment uses` for what it touches, and add --yes to go on.");
}
