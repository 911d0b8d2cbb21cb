using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Reporting.Console.Access;
using Lims.Reporting.Console.Parts;
using Lims.Reporting.Core.Pages;
using Lims.Reporting.Core.Results;
using Lims.Reporting.Core.Studies;
using Lims.Reporting.Ledgers;

namespace Lims.Reporting.Console.Audits;

/// <param name="What">In a few words, such as "the result of S1".</param>
/// <param name="Doubts">What stands above the summary on its own page.</param>
/// <param name="Back">That page.</param>
public sealed record Signable(string Id, string What, string Summary, IReadOnlyList<string> Doubts, string Back);

public sealed record SignView(Signable Of, Meaning Meaning, Proof Wanted);

/// <summary>Signing has a page of its own, which shows what is signed and asks who signs.</summary>
internal static class SignRoutes
{
    public const string RetractionWord = "retract";

    public static void Map(WebApplication app)
    {
        app.MapGet("/sign", Show).Like(Rights.Audit);
        app.MapPost("/audit/sign", Sign).Like(Rights.Audit);
    }

    private static async Task<IResult> Show(Visitor visitor, Identification who, Ledger ledger, StudyResults results) =>
        Views.Page<SignPage, SignView>(new(await Find(visitor, ledger, results), MeaningOf(visitor), who.Wanted));

    private static async Task<IResult> Sign(Visitor visitor, Identification who, Ledger ledger, StudyResults results)
    {
        var (id, meaning) = (visitor.Field("id"), MeaningOf(visitor));
        var isInBrowser = visitor.Session is not null;
        if (isInBrowser && meaning == Meaning.Retracted && !visitor.Field("confirm").Equals(RetractionWord, StringComparison.OrdinalIgnoreCase))
            throw new RefusedException($"Nothing was retracted. To confirm, type the word {RetractionWord}.");

        var request = new V1.SignRequest { Id = id, Meaning = meaning.Name(), Reason = visitor.Field("reason") };
        var added = await who.Vouching(() => visitor.Audit().SignAsync(request).ResponseAsync);
        return await visitor.Then(added.Events, isInBrowser ? (await Find(visitor, ledger, results)).Back : Addresses.AuditOf(id));
    }

    private static Meaning MeaningOf(Visitor visitor) => Json.Choice<Meaning>(visitor.Field("meaning"), "The meaning");

    private static async Task<Signable> Find(Visitor visitor, Ledger ledger, StudyResults results)
    {
        var id = visitor.Field("id");
        if (await results.Answer(id, visitor.Cancel) is { About.Study: { } study })
        {
            Signable Of(StudyReport report) => new(
                id, $"the result of study {study}", report.Result.Summary,
                [.. report.Banners().Select(Views.Plainly), .. report.Result.Warnings.Select(warning => warning.Message)], Addresses.StudyAt(study));
            return await results.WithReport(study, id, Of, visitor.Cancel);
        }

        var result = AnalysisResult.From(await ledger.Analysis(id, visitor.Cancel));
        var doubts = result.Warnings.Select(warning => warning.Message).Concat(result.Simulated ? [ReportPage.AllSimulated] : []);
        return new(result.Id, $"the result of {result.Subject} in {result.Study}", result.Summary, [.. doubts], $"/results/{result.Id}");
    }
}
