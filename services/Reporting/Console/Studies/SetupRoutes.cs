using Lims.Contracts;
using Lims.Contracts.Trail;
using Lims.Reporting.Console.Access;
using Lims.Reporting.Console.Parts;
using Lims.Reporting.Ledgers;
using Lims.Signals;

namespace Lims.Reporting.Console.Studies;

/// <summary>A study's plan, limits, members, consent forms and visit fields.</summary>
internal static class SetupRoutes
{
    public static void Map(WebApplication app)
    {
        app.MapGet("/study/setup", Show).Like(Rights.Catalogue);
        app.MapPost("/study/plan", Plan).Like(Rights.Plan);
        app.MapPost("/study/limits", Limit).Like(Rights.Limits);
        app.MapPost("/study/members", NameMembers).Like(Rights.Members);
        app.MapPost("/study/form", AddForm).Like(Rights.AddForm);
        app.MapGet("/study/form", FormFile).Like(Rights.Catalogue);
        app.MapPost("/study/field", DefineField).Like(Rights.DefineField);
    }

    private static async Task<IResult> Show(Visitor visitor, Ledger ledger) =>
        Views.Page<SetupPage, IReadOnlyList<TrailEvent>>(await ledger.OfStudy(visitor.Field("study"), visitor.Cancel));

    // The form shows every term as it stands, so all of them are sent.
    private static Task<IResult> Plan(Visitor visitor)
    {
        static V1.PlanStudyRequest.Types.Look Look(string text) =>
            TypedOptions.Look(text) ?? throw new RefusedException($"Give a look as its people and its alpha, such as 10:0.01, not {Words.Quote(text)}.");
        var request = new V1.PlanStudyRequest
        {
            Study = visitor.Field("study"),
            Hypothesis = visitor.Field("hypothesis"),
            Protocol = new() { Name = visitor.Field("protocol") },
            Markers = visitor.Layout().ToMessage(),
            Interim = new() { Looks_ = { visitor.List("looks").Select(Look) } },
            LeaveOut = new() { Kinds = { visitor.All("leave-out") } },
            BlindReview = visitor.Ticked("blind-review"),
            Phantom = visitor.Ticked("phantom"),
            Reason = visitor.Field("reason"),
        };
        if (visitor.Whole("people") is { } people) request.People = people;
        if (visitor.Whole("visits") is { } visits) request.Visits = visits;
        if (visitor.Number("alpha") is { } alpha) request.Alpha = alpha;
        return visitor.Then(visitor.Laboratory().PlanStudyAsync(request));
    }

    private static Task<IResult> Limit(Visitor visitor)
    {
        var request = new V1.LimitsRequest { Study = visitor.Field("study"), Clear = true, Reason = visitor.Field("reason") };
        if (visitor.Whole("min-age") is { } lowest) request.MinAgeYears = lowest;
        if (visitor.Whole("max-age") is { } highest) request.MaxAgeYears = highest;
        if (visitor.Number("daily-seconds") is { } seconds) request.DailyExposureSeconds = seconds;
        return visitor.Then(visitor.Laboratory().SetLimitsAsync(request));
    }

    private static Task<IResult> NameMembers(Visitor visitor) => visitor.Then(visitor.Laboratory().SetMembersAsync(new()
    {
        Study = visitor.Field("study"),
        Add = { visitor.List("add") },
        Remove = { visitor.List("remove") },
        Open = visitor.Ticked("open"),
        Reason = visitor.Field("reason"),
    }));

    private static async Task<IResult> AddForm(Visitor visitor)
    {
        var file = await visitor.Document();
        var request = new V1.AddFormRequest { Study = visitor.Field("study"), Version = visitor.Field("version"), Text = visitor.Text("text"), File = file };
        return await visitor.Then(visitor.Documents().AddFormAsync(request));
    }

    private static async Task<IResult> FormFile(Visitor visitor) =>
        Downloads.Of(await visitor.Documents().GetFormFileAsync(new() { Study = visitor.Field("study"), Version = visitor.Field("version") }), "consent-form");

    private static Task<IResult> DefineField(Visitor visitor)
    {
        var request = new V1.VisitFieldRequest
        {
            Study = visitor.Field("study"),
            Name = visitor.Field("field"),
            Kind = visitor.Field("kind"),
            Required = visitor.Ticked("required"),
            Unit = visitor.Field("unit"),
            Choices = { visitor.List("choices") },
        };
        if (visitor.Number("least") is { } least) request.Least = least;
        if (visitor.Number("most") is { } most) request.Most = most;
        return visitor.Then(visitor.Laboratory().DefineVisitFieldAsync(request));
    }
}
