using Grpc.Core;
using Lims.Contracts;
using Lims.Contracts.Trail;
using Lims.Hosting.Access;
using Lims.Reporting.Console.Access;
using Lims.Reporting.Console.Catalogue;
using Lims.Reporting.Console.Parts;
using Lims.Reporting.Console.Studies;
using Lims.Reporting.Core.Rows;
using Lims.Reporting.Ledgers;
using Lims.Signals;

namespace Lims.Reporting.Console.Subjects;

/// <param name="Study">The study's own stream.</param>
/// <param name="Events">The subject's own stream.</param>
public sealed record SubjectView(IReadOnlyList<TrailEvent> Study, IReadOnlyList<TrailEvent> Events)
{
    public IReadOnlyList<ListedRecording> Recordings { get; init; } = [];

    /// <summary>The notes and the like of the subject's sessions, which are in other streams.</summary>
    public ILookup<int, Remark>? Remarks { get; init; }

    public About About => Events[0].About;

    public Attendance Attendance { get; } = new(Events);

    public string At(string path) => Addresses.SubjectAt(About.Study, About.Subject, path);

    internal static async Task<SubjectView> Of(Visitor visitor, Ledger ledger) => new(
        await ledger.OfStudy(visitor.Field("study"), visitor.Cancel), await ledger.OfSubject(visitor.Field("study"), visitor.Field("subject"), visitor.Cancel));
}

internal static class SubjectRoutes
{
    private const int MostListed = 200;

    public static void Map(WebApplication app)
    {
        app.MapGet("/subject", Show).Like(Rights.Catalogue);
        app.MapPost("/subjects/new", Register).Like(Rights.Laboratory);
        app.MapPost("/subject/describe", (Visitor visitor) => visitor.Then(Describe(visitor))).Like(Rights.Laboratory);
        app.MapPost("/subject/consent", Consent).Like(Rights.Laboratory);
        app.MapPost("/subject/scan", AttachScan).Like(Rights.AttachScan);
        app.MapGet("/subject/scan", Scan).Like(Rights.GetScan);
        app.MapPost("/subject/adverse", RecordAdverse).Like(Rights.Adverse);
        app.MapPost("/subject/review", ReviewAdverse).Like(Rights.ReviewAdverse);
        app.MapGet("/subject/withdraw", AskAboutWithdrawal).Like(Rights.Withdraw);
        app.MapPost("/subject/withdraw", Withdraw).Like(Rights.Withdraw);
    }

    private static async Task<IResult> Show(Visitor visitor, Ledger ledger, Lists lists) =>
        Views.Page<SubjectPage, SubjectView>(await Whole(visitor, ledger, lists));

    private static async Task<IResult> AskAboutWithdrawal(Visitor visitor, Ledger ledger, Lists lists) =>
        Views.Page<WithdrawalPage, SubjectView>(await Whole(visitor, ledger, lists));

    private static async Task<SubjectView> Whole(Visitor visitor, Ledger ledger, Lists lists)
    {
        var view = await SubjectView.Of(visitor, ledger);
        var own = new Search(ClosedStudies.None, view.About.Study!, view.About.Subject!);
        var visits = await lists.Newest<VisitRow>(own, 0, MostListed, visitor.Cancel);
        return view with
        {
            Recordings = [.. (await lists.Newest<RecordingRow>(own, 0, MostListed, visitor.Cancel)).Select(ListedRecording.Of)],
            Remarks = visits.SelectMany(visit => visit.Remarks, (visit, remark) => (visit.Number, remark)).ToLookup(one => one.Number, one => one.remark),
        };
    }

    // Otherwise a second person under a pseudonym that is taken would change the first one's age, and inherit their consent.
    private static async Task<IResult> Register(Visitor visitor, Ledger ledger)
    {
        var key = visitor.Key();
        return await ledger.InStream(Streams.Subject(key.Study, key.Subject), visitor.Cancel) is [_, ..]
            ? throw new RefusedException($"The study has a subject {Words.Quote(key.Subject)} already; open their page, or choose another pseudonym.")
            : await visitor.Then(Describe(visitor), Addresses.SubjectAt(key.Study, key.Subject));
    }

    private static AsyncUnaryCall<V1.Added> Describe(Visitor visitor)
    {
        var request = new V1.RegisterSubjectRequest { Key = visitor.Key(), Sex = visitor.Field("sex") };
        if (visitor.Whole("age") is { } age) request.AgeYears = age;
        return visitor.Laboratory().RegisterSubjectAsync(request);
    }

    private static Task<IResult> Consent(Visitor visitor) =>
        visitor.Then(visitor.Laboratory().GiveConsentAsync(new() { Key = visitor.Key(), Form = visitor.Field("form") }));

    private static async Task<IResult> AttachScan(Visitor visitor) =>
        await visitor.Then(visitor.Documents().AttachScanAsync(new() { File = await visitor.Document(), Key = visitor.Key() }));

    private static async Task<IResult> Scan(Visitor visitor) =>
        Downloads.Of(await visitor.Documents().GetScanAsync(new() { Key = visitor.Key(), Number = visitor.Whole("number") ?? 0 }), "signed-consent");

    private static Task<IResult> RecordAdverse(Visitor visitor)
    {
        var request = new V1.AdverseEventRequest
        {
            Key = visitor.Key(),
            What = visitor.Field("what"),
            Severity = visitor.Field("severity"),
            Relation = visitor.Field("relation"),
            Outcome = visitor.Field("outcome"),
        };
        if (visitor.Whole("event") is { } number) request.Follows = number;
        return visitor.Then(visitor.Laboratory().RecordAdverseEventAsync(request));
    }

    private static Task<IResult> ReviewAdverse(Visitor visitor) => visitor.Then(visitor.Laboratory().ReviewAdverseEventAsync(
        new() { Key = visitor.Key(), Number = visitor.Whole("event") ?? 0, Conclusion = visitor.Field("conclusion") }));

    private static Task<IResult> Withdraw(Visitor visitor)
    {
        var key = visitor.Key();
        if (Streams.Fold(visitor.Field("confirm")) != Streams.Fold(key.Subject))
            throw new RefusedException($"Nothing was erased. To confirm, type the subject's pseudonym, {key.Subject}.");
        var withdrawal = visitor.Laboratory().WithdrawConsentAsync(new() { Key = key, Reason = visitor.Field("reason") });
        return visitor.Then(withdrawal, Addresses.SubjectAt(key.Study, key.Subject));
    }
}
