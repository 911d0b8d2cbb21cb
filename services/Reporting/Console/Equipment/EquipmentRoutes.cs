using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Trail;
using Lims.Hosting.Rpc;
using Lims.Reporting.Console.Access;
using Lims.Reporting.Console.Parts;
using Lims.Reporting.Core.Equipment;
using Lims.Reporting.Core.Pages;
using Lims.Reporting.Core.Rows;
using Lims.Reporting.Ledgers;
using Microsoft.AspNetCore.Components;

namespace Lims.Reporting.Console.Equipment;

/// <param name="All">The names of all rigs on record.</param>
/// <param name="Rig">Null where none is.</param>
/// <param name="Studies">Those whose protocol a phantom run could take.</param>
public sealed record EquipmentView(
    IReadOnlyList<string> All, RigRecord? Rig, bool Answers, DateOnly Today, MarkupString History, IReadOnlyList<string> Studies);

/// <param name="Calibration">Null for a device.</param>
public sealed record UsesView(string Rig, string Of, CalibrationEntry? Calibration, IReadOnlyList<SessionUse> Uses, int InClosedStudies);

internal static class EquipmentRoutes
{
    private const int MostStudies = 100;

    public static void Map(WebApplication app)
    {
        app.MapGet("/equipment", Show).Like(Rights.Catalogue);
        app.MapGet("/equipment/uses", Uses).Like(Rights.Catalogue);
        app.MapPost("/equipment/register", Register).Like(Rights.Equipment);
        app.MapPost("/equipment/maintain", Maintain).Like(Rights.Equipment);
        app.MapPost("/equipment/void", Void).Like(Rights.Equipment);
        app.MapPost("/equipment/check", Check).Like(Rights.Rig);
        app.MapPost("/equipment/phantom", StartPhantom).Like(Rights.Sessions);
    }

    private static async Task<V1.Equipment.EquipmentClient> Client(Visitor visitor) => new(await visitor.ToRig());

    private static async Task<IResult> Show(Visitor visitor, RigLedger rigs, Lists lists, TimeProvider clock)
    {
        // A rig enters itself in the record when it is first asked.
        var answering = (await RigPeers.Answering(visitor)).ConvertAll(one => one.Rig.Name);
        await visitor.Settled([.. answering.Select(name => $"{Streams.Rig(name)}/1")]);
        var all = await rigs.All(visitor.Cancel);
        var rig = visitor.Field("rig") is { Length: > 0 } named
            ? await rigs.Named(named, visitor.Cancel)
            : all.OrderBy(one => !answering.Contains(one.Name)).FirstOrDefault();

        var history = rig is not null && CalibrationFigure.Of(rig) is { } figure ? new ReportPage().Place(figure) : Html.Empty;
        var newest = await lists.Newest<StudyRow>(new(await visitor.Closed()), 0, MostStudies, visitor.Cancel);
        var studies = newest.Select(study => study.Name).Except([PhantomRunKept.Study]);
        var today = DateOnly.FromDateTime(clock.GetUtcNow().UtcDateTime);
        return Views.Page<EquipmentPage, EquipmentView>(
            new(all.ConvertAll(one => one.Name), rig, answering.Contains(rig?.Name ?? ""), today, history.AsMarkup(), [.. studies]));
    }

    private static async Task<IResult> Uses(Visitor visitor, RigLedger rigs)
    {
        var (rig, of) = (await rigs.Named(visitor.Field("rig"), visitor.Cancel), visitor.Field("of"));
        var calibration = rig.Calibrations.FirstOrDefault(one => $"{one.Number}" == of);
        var (uses, inClosed) = await rigs.Uses(rig, of, await visitor.Closed(), visitor.Cancel);
        return Views.Page<UsesPage, UsesView>(new(rig.Name, of, calibration, uses, inClosed));
    }

    private static async Task<IResult> Register(Visitor visitor) => await visitor.Then((await Client(visitor)).RegisterAsync(new()
    {
        Name = visitor.Field("name"),
        Kind = visitor.Field("kind"),
        Model = visitor.Field("model"),
        Serial = visitor.Field("serial"),
        Certificate = visitor.Field("certificate"),
        Due = visitor.Field("due"),
        Retired = visitor.Ticked("retired"),
    }));

    private static async Task<IResult> Maintain(Visitor visitor) => await visitor.Then((await Client(visitor)).RecordMaintenanceAsync(
        new() { What = visitor.Field("what"), Equipment = visitor.Field("equipment"), NextDue = visitor.Field("next-due") }));

    private static async Task<IResult> Void(Visitor visitor)
    {
        if (visitor.Field("confirm") != visitor.Field("of")) throw new RefusedException("Nothing was voided. To confirm, type the calibration's number.");
        return await visitor.Then((await Client(visitor)).VoidCalibrationAsync(new() { Number = visitor.Whole("of") ?? 0, Reason = visitor.Field("reason") }));
    }

    private static async Task<IResult> Check(Visitor visitor) =>
        Views.Page<CheckPage, V1.CheckReply>(await new V1.Rig.RigClient(await visitor.ToRig()).CheckAsync(new(), cancellationToken: visitor.Cancel));

    private static async Task<IResult> StartPhantom(Visitor visitor)
    {
        if (!visitor.Ticked("empty")) throw new RefusedException("A phantom run checks no consent and no limits; confirm that nobody is in the rig.");
        if (visitor.Field("study") + visitor.Field("protocol") == "") throw new RefusedException("Choose a study, or name a protocol.");
        var rig = await RigPeers.Named(visitor);
        await new V1.Sessions.SessionsClient(visitor.To(rig.Peer)).StartAsync(new()
        {
            Phantom = true,
            Study = visitor.Field("study"),
            Protocol = visitor.Field("protocol").OrNull() is { } name ? new() { Name = name } : null,
            Level = visitor.Field("level"),
        });
        return visitor.GoTo(Addresses.Address("/live", ("rig", rig.Peer)));
    }
}
