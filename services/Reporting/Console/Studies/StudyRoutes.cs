using Lims.Contracts;
using Lims.Contracts.Protocols;
using Lims.Contracts.Trail;
using Lims.Hosting.Access;
using Lims.Reporting.Console.Access;
using Lims.Reporting.Console.Catalogue;
using Lims.Reporting.Console.Parts;
using Lims.Reporting.Core.Pages;
using Lims.Reporting.Core.Rows;
using Lims.Reporting.Core.Studies;
using Lims.Reporting.Ledgers;
using Microsoft.AspNetCore.Components;
using Microsoft.AspNetCore.Http.HttpResults;

namespace Lims.Reporting.Console.Studies;

/// <param name="Events">The study's own stream.</param>
public sealed record StudyView(StudyProgress Progress, IReadOnlyList<TrailEvent> Events, IReadOnlyList<ListedSubject> Newest, string? Harm)
{
    public string Name => Progress.Name;
}

public sealed record PooledView(
    string Study, string Id, string Summary, IReadOnlyList<string> Banners, IReadOnlyList<string> Warnings, MarkupString Flow, int Departures,
    Remark Asked, string Standing, IReadOnlyList<Remark> Signatures);

internal static class StudyRoutes
{
    private const int SubjectsShown = 10;

    public static void Map(WebApplication app)
    {
        app.MapGet("/studies/new", () => new RazorComponentResult<NewStudyPage>()).Like(Rights.RegisterStudy);
        app.MapPost("/studies/new", Register).Like(Rights.RegisterStudy);
        app.MapGet("/study", Show).Like(Rights.Catalogue);
        app.MapGet("/study/result", Result).Like(Rights.StudyReport);
        app.MapPost("/study/pool", Pool).Like(Rights.Pool);
    }

    private static async Task<IResult> Register(Visitor visitor, Ledger ledger)
    {
        var name = visitor.Field("name");
        var protocol = BuiltInProtocols.Named(visitor.Field("protocol"));

        // Otherwise a second study of the name would add its protocol to the first.
        if (await ledger.InStream(Streams.Study(name), visitor.Cancel) is [_, ..]) throw new RefusedException($"There is a study {Words.Quote(name)} already.");
        var added = await visitor.Laboratory().RegisterStudyAsync(new() { Study = name, Title = visitor.Field("title") });
        added.MergeFrom(await visitor.Laboratory().FreezeProtocolAsync(new() { Study = name, Protocol = new() { Yaml = protocol.Source } }));
        return await visitor.Then(added.Events, Addresses.StudyAt(name));
    }

    private static async Task<IResult> Show(Visitor visitor, Lists lists, Worklist work, Ledger ledger)
    {
        var study = await lists.Study(visitor.Field("study"), visitor.Cancel);
        var progress = (await work.Progress([study], visitor.Cancel))[0];
        var newest = (await lists.Newest<SubjectRow>(new(ClosedStudies.None, study.Name), 0, SubjectsShown, visitor.Cancel)).Select(ListedSubject.Of);
        var harm = AdverseEventSummary.Headline(await lists.AdverseEvents(study, visitor.Cancel));
        return Views.Page<StudyPage, StudyView>(new(progress, await ledger.InStream(Streams.Study(study.Name), visitor.Cancel), [.. newest], harm));
    }

    private static async Task<IResult> Result(Visitor visitor, StudyResults results) =>
        Views.Page<Pooled, PooledView>(await results.WithReport(visitor.Field("study"), id: null, ViewOf, visitor.Cancel));

    private static PooledView ViewOf(StudyReport report)
    {
        var (result, asked) = (report.Result, report.Asked);
        return new(
            result.Study, result.Id, result.Summary, [.. report.Banners().Select(Views.Plainly)], [.. result.Warnings.Select(warning => warning.Message)],
            (result.Flow is { } flow ? ConductSections.Diagram(flow) : Html.Empty).AsMarkup(), result.Disclosures?.Count(one => one.IsDeparture) ?? 0,
            new(asked.Since, asked.Actor, asked.Sentence), report.Standing, [.. report.Signatures.Select(Remark.Of)]);
    }

    private static async Task<IResult> Pool(Visitor visitor)
    {
        var request = new V1.AnalyzeStudyRequest { Study = visitor.Field("study"), Protocol = visitor.Field("protocol") };
        var result = await visitor.Studies().AnalyzeAsync(request, cancellationToken: visitor.Cancel);
        return visitor.GoTo(next: null, $"Pooled the study, as results {result.Id}.");
    }
}
