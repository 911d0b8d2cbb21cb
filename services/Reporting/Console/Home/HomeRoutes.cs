using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Trail;
using Lims.Reporting.Console.Access;
using Lims.Reporting.Console.Parts;
using Lims.Reporting.Core.Rows;
using Lims.Reporting.Ledgers;
using static Lims.Reporting.Console.Addresses;

namespace Lims.Reporting.Console.Home;

public sealed record HomeView(IReadOnlyList<Pile> Piles, IReadOnlyList<StudyProgress> Studies, bool HasMoreStudies);

public sealed record SearchView(string Words, IReadOnlyList<Pile> Found);

internal static class HomeRoutes
{
    private const int MostStudies = 12, MostFound = 10;

    public static void Map(WebApplication app) => app.MapGet("/", Show).Like(Rights.Catalogue);

    private static async Task<IResult> Show(Visitor visitor, Lists lists, Worklist work, RigLedger rigs, TimeProvider clock)
    {
        if (visitor.Field("q") != "") return await Search(visitor, lists);
        var closed = await visitor.Closed();
        var newest = await lists.Newest<StudyRow>(new(closed), 0, MostStudies + 1, visitor.Cancel);
        var studies = await work.Progress([.. newest.Take(MostStudies).Where(study => study.Name != PhantomRunKept.Study)], visitor.Cancel);
        var piles = await new Waiting(visitor, closed, work, rigs, lists, clock.GetUtcNow()).Piles();
        return Views.Page<HomePage, HomeView>(new(piles, studies, newest.Count > MostStudies));
    }

    private static async Task<IResult> Search(Visitor visitor, Lists lists)
    {
        var (words, closed) = (visitor.Field("q"), await visitor.Closed());
        async Task<Pile> Among<T>(string title, string list, Func<T, Entry> entry) where T : IRow
        {
            var rows = await lists.Newest<T>(new(closed, Words: words), 0, MostFound + 1, visitor.Cancel);
            return new(title, null, [.. rows.Take(MostFound).Select(entry)], rows.Count > MostFound ? Address(list, ("q", words)) : null);
        }

        var visits = visitor.May(Rights.Results) ? await lists.Noted(closed, words, 3 * MostFound, visitor.Cancel) : [];
        var notes = from visit in visits
                    from remark in visit.Remarks
                    where Streams.Fold(remark.Sentence).Contains(Streams.Fold(words), StringComparison.Ordinal)
                    select Entry.Of(visit.StudyName, visit.SubjectName, $"Visit {visit.Number}. {remark.Sentence}");
        Pile[] found =
        [
            await Among<StudyRow>("Studies", "/studies", study => new(StudyAt(study.Name), study.Name, study.Title ?? "")),
            await Among<SubjectRow>("Subjects", "/subjects", row => Entry.Of(row.StudyName, row.Summary.Subject, Words.Count(row.Summary.Visits, "visit"))),
            await Among<RecordingRow>("Recordings", "/recordings", row => Entry.Of(row, visitor, $"{row.Id}, {row.Since[..10]}")),
            new("The newest notes", null, [.. notes], null),
        ];
        return Views.Page<SearchPage, SearchView>(new(words, [.. found.Where(pile => pile.Entries.Count > 0)]));
    }
}
