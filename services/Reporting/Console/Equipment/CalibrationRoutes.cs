using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Contracts.Trail;
using Lims.Hosting.Rpc;
using Lims.Reporting.Console.Access;
using Lims.Reporting.Console.Parts;
using Lims.Reporting.Core.Equipment;
using Lims.Reporting.Ledgers;

namespace Lims.Reporting.Console.Equipment;

public sealed record CalibrationView(RigRecord Rig, OutputKind Output)
{
    /// <summary>The drive that awaits its reading.</summary>
    public OutputTested? Driven => Rig.Unread?.Output == Output ? Rig.Unread : null;

    public IReadOnlyList<CalibrationEntry> Earlier => [.. Rig.Calibrations.Where(one => one.Output == Output).Reverse()];
}

/// <summary>A calibration in two steps: drive the output, then enter what the meter showed.</summary>
internal static class CalibrationRoutes
{
    public static void Map(WebApplication app)
    {
        app.MapGet("/equipment/calibrate", Show).Like(Rights.Rig);
        app.MapPost("/equipment/drive", Drive).Like(Rights.Rig);
        app.MapPost("/equipment/reading", Read).Like(Rights.Rig);
    }

    private static async Task<IResult> Show(Visitor visitor, RigLedger rigs) => Views.Page<CalibrationPage, CalibrationView>(
        new(await rigs.Named(visitor.Field("rig"), visitor.Cancel), Json.Choice<OutputKind>(visitor.Field("output"), "The output")));

    private static Task<IResult> Drive(Visitor visitor) =>
        visitor.Ticked("empty") ? Calibrate(visitor, measured: "") : throw new RefusedException("Confirm that nobody is in the rig.");

    // To the rig, a calibration without a reading is an order to drive.
    private static Task<IResult> Read(Visitor visitor) =>
        Calibrate(visitor, visitor.Field("measured").OrNull() ?? throw new RefusedException("Enter what the meter showed, with its unit."));

    private static async Task<IResult> Calibrate(Visitor visitor, string measured)
    {
        var request = new V1.CalibrateRequest
        {
            Output = visitor.Field("output"),
            Drive = visitor.Number("drive") ?? 0,
            Measured = measured,
            Confirm = visitor.Field("confirm"),
            Sham = visitor.Ticked("sham"),
            Meter = visitor.Field("meter"),
        };
        if (visitor.Number("hz") is { } hz) request.FrequencyHz = hz;
        if (visitor.Number("seconds") is { } seconds) request.Seconds = seconds;
        var reply = await new V1.Rig.RigClient(await visitor.ToRig()).CalibrateAsync(request, cancellationToken: visitor.Cancel);

        // The end of a drive is the event after it, and the next step waits for that.
        if (Json.Read<TrailEvent>(reply.Events[^1].Json) is var last && last.Is<OutputTested>()) await visitor.Settled($"{last.Stream}/{last.Position + 1}");
        return await visitor.Then(reply.Events, next: null, reply.Warnings.Select(Views.Plainly));
    }
}
