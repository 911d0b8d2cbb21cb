using Grpc.Core;
using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Trail;
using Lims.Reporting.Console.Access;
using Lims.Reporting.Console.Equipment;
using Lims.Reporting.Console.Parts;
using Lims.Reporting.Console.Subjects;
using Lims.Reporting.Core.Visits;
using Lims.Reporting.Ledgers;
using Lims.Signals;

namespace Lims.Reporting.Console.Visits;

/// <param name="Rig">Null where none answers, or one of several is yet to be chosen.</param>
/// <param name="Plan">The rig's, for the chosen protocol and level; null where no session can be planned.</param>
/// <param name="InTheWay">What keeps the session from starting.</param>
public sealed record VisitView(
    SubjectView Subject, VisitGuide Guide, IReadOnlyList<AnsweringRig> Rigs, AnsweringRig? Rig, V1.SessionPlan? Plan, IReadOnlyList<string> InTheWay,
    DateTimeOffset Now)
{
    /// <summary>Where a step's form goes.</summary>
    public string To(string step) => Addresses.Address(Subject.At($"/visit/{step}"), ("seen", VisitRoutes.MarkOf(Subject.Attendance)), ("rig", Rig?.Rig.Name));
}

/// <summary>The guided visit.</summary>
internal static class VisitRoutes
{
    /// <summary>Begins the names of the inputs that hold a lead's impedance, or a visit field's answer.</summary>
    public const string Each = "each.";

    public static void Map(WebApplication app)
    {
        app.MapGet("/visit", Show).Like(Rights.Laboratory);
        app.MapPost("/visit/open", Open).Like(Rights.Laboratory);
        (string Path, Func<Visitor, Task<IResult>> Record)[] steps =
        [
            ("fields", Answer), ("electrodes", Electrodes), ("ambient", Ambient), ("impedances", TypedImpedances), ("amplifier", MeasuredImpedances),
            ("start", Start), ("interview", Interview), ("recall", Recall), ("note", Note), ("close", Close),
        ];
        foreach (var (path, record) in steps)
            app.MapPost($"/visit/{path}", (Visitor visitor, Ledger ledger) => InShownVisit(visitor, ledger, record)).Like(Rights.Laboratory);
    }

    public static string MarkOf(Attendance attendance) => $"{attendance.Visit}-{attendance.Admitted?.Session}";

    private static async Task<IResult> Show(Visitor visitor, Ledger ledger, TimeProvider clock)
    {
        var subject = await SubjectView.Of(visitor, ledger);
        if (!subject.Attendance.IsOpen) return Results.Redirect(subject.At("/subject"));
        var session = subject.Attendance.Admitted is { } admitted ? await ledger.InStream(Streams.Session(admitted.Session), visitor.Cancel) : [];
        var guide = new VisitGuide(subject.Study, subject.Events, session, (visitor.Field("protocol"), visitor.Field("level")), clock.GetUtcNow());

        var rigs = await RigPeers.Answering(visitor);
        var wanted = session.Latest<SessionStarted>()?.Rig ?? visitor.Field("rig");
        var rig = rigs.Find(one => one.Rig.Name == wanted) ?? (RigPeers.Names(visitor).Count == 1 ? rigs.FirstOrDefault() : null);

        // The rig is asked about the subject only once the guide has no objection, so that nothing is said twice.
        var own = guide.InTheWayOf(VisitStep.Start).ToList();
        var (plan, ofRig) = (guide, rig) switch
        {
            ({ MayStart: false } or { Protocol: null } or { Levels.Count: > 0, Level: null }, _) => (null, []),
            (_, null) => (null, [rigs.Count == 0 ? "No rig answers; switch its computer on." : "Choose the rig."]),
            _ => await Plan(visitor, rig, guide, withSubject: own.Count == 0),
        };
        var inTheWay = own.Concat(ofRig).Select(Views.Plainly);
        return Views.Page<VisitPage, VisitView>(new(subject, guide, rigs, rig, plan, [.. inTheWay.Distinct()], clock.GetUtcNow()));
    }

    private static async Task<(V1.SessionPlan?, IReadOnlyList<string>)> Plan(Visitor visitor, AnsweringRig rig, VisitGuide guide, bool withSubject)
    {
        var request = new V1.PlanSessionRequest
        {
            Study = visitor.Field("study"),
            Subject = withSubject ? visitor.Field("subject") : "",
            Protocol = new() { Yaml = guide.Protocol!.Source },
            Level = guide.Level ?? "",
        };
        try
        {
            var plan = await new V1.Sessions.SessionsClient(visitor.To(rig.Peer)).PlanAsync(request, deadline: DateTime.UtcNow.AddSeconds(20));
            return (plan, plan.Obstacles);
        }
        catch (RpcException refusal)
        {
            return (null, [refusal.StatusCode == StatusCode.FailedPrecondition ? refusal.Status.Detail : "The rig does not answer; load the page again."]);
        }
    }

    private static async Task<IResult> Open(Visitor visitor, Ledger ledger)
    {
        var subject = await SubjectView.Of(visitor, ledger);
        return subject.Attendance.IsOpen
            ? visitor.GoTo(subject.At("/visit"))
            : await visitor.Then(visitor.Laboratory().OpenVisitAsync(visitor.Key()), subject.At("/visit"));
    }

    // The API writes to the latest visit, and a page may have been open since an earlier one, or since before its session.
    private static async Task<IResult> InShownVisit(Visitor visitor, Ledger ledger, Func<Visitor, Task<IResult>> record) =>
        (await SubjectView.Of(visitor, ledger)).Attendance is { IsOpen: true } latest && MarkOf(latest) == visitor.Field("seen")
            ? await record(visitor)
            : throw new RefusedException("The visit has moved on since this page was loaded; load it again.");

    private static Task<IResult> Answer(Visitor visitor) =>
        visitor.Then(visitor.Laboratory().RecordVisitFieldsAsync(new() { Key = visitor.Key(), Values = { visitor.Under(Each) } }));

    private static Task<IResult> Electrodes(Visitor visitor) => visitor.Then(visitor.Laboratory().RecordElectrodesAsync(new()
    {
        Key = visitor.Key(),
        Material = visitor.Field("material"),
        Gel = visitor.Field("gel"),
        GelHasChloride = visitor.Field("chloride") == "yes",
        Skin = visitor.Field("skin"),
    }));

    private static Task<IResult> Recall(Visitor visitor)
    {
        var answers = TypedOptions.Answers(visitor.Field("answers").Split([' ', ',', '\r', '\n'], StringSplitOptions.RemoveEmptyEntries));
        return visitor.Then(visitor.Laboratory().RecordRecallAsync(new() { Key = visitor.Key(), Answers = { answers } }));
    }

    private static Task<IResult> Ambient(Visitor visitor)
    {
        var request = new V1.AmbientRequest
        {
            Key = visitor.Key(),
            Magnetic = visitor.Field("magnetic"),
            Electric = visitor.Field("electric"),
            Geomagnetic = visitor.Field("geomagnetic"),
            AlongField = visitor.Field("along-field"),
        };
        if (visitor.Number("inclination") is { } degrees) request.InclinationDegrees = degrees;
        return visitor.Then(visitor.Laboratory().RecordAmbientAsync(request));
    }

    private static Task<IResult> TypedImpedances(Visitor visitor) =>
        Impedances(visitor, visitor.Under(Each).ToDictionary(lead => lead.Key, lead => Typed.NumberIn(lead.Value)));

    private static async Task<IResult> MeasuredImpedances(Visitor visitor) =>
        await Impedances(visitor, (await new V1.Rig.RigClient(await visitor.ToRig()).ReadImpedancesAsync(new())).Kilohms);

    private static Task<IResult> Impedances(Visitor visitor, IDictionary<string, double> kilohms) =>
        visitor.Then(visitor.Laboratory().RecordImpedancesAsync(new() { Key = visitor.Key(), After = visitor.Ticked("after"), Kilohms = { kilohms } }));

    private static async Task<IResult> Start(Visitor visitor)
    {
        var rig = await RigPeers.Named(visitor);
        var status = await new V1.Sessions.SessionsClient(visitor.To(rig.Peer)).StartAsync(new()
        {
            Study = visitor.Field("study"),
            Subject = visitor.Field("subject"),
            Protocol = new() { Name = visitor.Field("protocol") },
            Level = visitor.Field("level"),
            ImpedanceOverride = visitor.Field("override"),
        });
        return visitor.GoTo(Addresses.Address("/live", ("rig", rig.Peer)), $"Started session {status.Session}.");
    }

    private static Task<IResult> Interview(Visitor visitor) => visitor.Field("sensed") is "yes" or "no"
        ? visitor.Then(visitor.Laboratory().RecordInterviewAsync(
            new() { Key = visitor.Key(), Sensed = visitor.Field("sensed") == "yes", Guess = visitor.Field("guess"), Remark = visitor.Field("remark") }))
        : throw new RefusedException("Say whether the subject sensed anything.");

    private static Task<IResult> Note(Visitor visitor) =>
        visitor.Then(visitor.Laboratory().AddNoteAsync(new() { Key = visitor.Key(), Text = visitor.Field("text") }));

    private static Task<IResult> Close(Visitor visitor) => visitor.Then(
        visitor.Laboratory().CloseVisitAsync(new() { Key = visitor.Key(), Reason = visitor.Field("reason") }),
        Addresses.SubjectAt(visitor.Field("study"), visitor.Field("subject")));
}
