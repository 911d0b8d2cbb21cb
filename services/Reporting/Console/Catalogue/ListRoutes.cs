using Lims.Contracts;
using Lims.Reporting.Console.Access;
using Lims.Reporting.Console.Parts;
using Lims.Reporting.Core.Results;
using Lims.Reporting.Core.Rows;
using Lims.Reporting.Ledgers;

namespace Lims.Reporting.Console.Catalogue;

internal static class ListRoutes
{
    private const int Rows = 25;

    public static void Map(WebApplication app)
    {
        Map<StudiesPage, StudyRow, ListedStudy>(app, "/", study => new(study.Name, study.Title, DateTimeOffset.Parse(study.Since)));
        Map<SubjectsPage, SubjectRow, ListedSubject>(app, "/subjects", Listed);
        Map<RecordingsPage, RecordingRow, ListedRecording>(app, "/recordings", Listed);
    }

    private static void Map<TPage, TRow, TListed>(WebApplication app, string path, Func<TRow, TListed> listed)
        where TPage : View<Listing<TListed>>
        where TRow : IRow
    {
        app.MapGet(path, Show).Like(Rights.Catalogue);

        async Task<IResult> Show(Visitor visitor, Lists lists)
        {
            var search = new Search(visitor.Field("study"), visitor.Field("subject"), visitor.Field("q"));
            var page = Math.Max(1, (int)(visitor.Number("page") ?? 1));
            var found = await lists.Newest<TRow>(search, (page - 1L) * Rows, Rows + 1, visitor.Cancel);
            var place = new ListPlace(path, search.Study, search.Subject, search.Words, page, HasOlder: found.Count > Rows);
            return Views.Page<TPage, Listing<TListed>>(new(place, [.. found.Take(Rows).Select(listed)]));
        }
    }

    private static ListedSubject Listed(SubjectRow row)
    {
        var subject = row.Summary;
        return new(subject.Subject, row.StudyName, subject.AgeYears, subject.Sex?.Name(), subject.Consent, subject.Visits);
    }

    private static ListedRecording Listed(RecordingRow row)
    {
        var (recording, first) = (row.Summary, row.First);
        var stage = first?.State switch
        {
            null => "arriving",
            AnalysisState.Done => "done",
            AnalysisState.Held => "held for blind review",
            AnalysisState.Failed => $"failed in {first.Stage}",
            _ => $"waiting for {first.Stage}",
        };
        string?[] tags =
        [
            recording.Simulated ? "simulated" : null,
            recording.Analyses.Count > 1 ? $"{recording.Analyses.Count} analyses" : null,
            first?.Retracted == true ? "retracted" : null,
            row.Erased ? "erased" : null,
        ];
        var failed = first?.State == AnalysisState.Failed ? first.Analysis : null;
        return new(row.Id, DateTimeOffset.Parse(row.Since), row.StudyName, recording.Subject, stage, [.. tags.OfType<string>()], first?.Outcome, failed);
    }
}
