using Lims.Reporting.Console.Access;
using Lims.Reporting.Console.Parts;
using Lims.Reporting.Core.Rows;
using Lims.Reporting.Ledgers;

namespace Lims.Reporting.Console.Catalogue;

internal static class ListRoutes
{
    private const int Rows = 25;

    public static void Map(WebApplication app)
    {
        Map<StudiesPage, StudyRow, ListedStudy>(app, "/studies", study => new(study.Name, study.Title, DateTimeOffset.Parse(study.Since)));
        Map<SubjectsPage, SubjectRow, ListedSubject>(app, "/subjects", ListedSubject.Of);
        Map<RecordingsPage, RecordingRow, ListedRecording>(app, "/recordings", ListedRecording.Of);
    }

    private static void Map<TPage, TRow, TListed>(WebApplication app, string path, Func<TRow, TListed> listed)
        where TPage : View<Listing<TListed>>
        where TRow : IRow
    {
        app.MapGet(path, Show).Like(Rights.Catalogue);

        async Task<IResult> Show(Visitor visitor, Lists lists)
        {
            var stage = visitor.Field("stage");
            var search = new Search(await visitor.Closed(), visitor.Field("study"), visitor.Field("subject"), visitor.Field("q"))
            {
                Stages = RecordingRow.StagesOf(stage),
            };
            var page = Math.Max(1, visitor.Whole("page") ?? 1);
            var found = await lists.Newest<TRow>(search, (page - 1L) * Rows, Rows + 1, visitor.Cancel);
            var place = new ListPlace(path, search.Study, search.Subject, search.Words, stage, page, HasOlder: found.Count > Rows);
            return Views.Page<TPage, Listing<TListed>>(new(place, [.. found.Take(Rows).Select(listed)]));
        }
    }
}
