using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Protocols;

namespace Lims.Statistics.Core.Studies;

internal static class StudyAnalysis
{
    private const double UsualAlpha = 0.05;

    public static StudyAnalyzed Run(StudyAnalysisRequested request)
    {
        var protocol = request.Protocol.Settings();
        var tables = protocol switch
        {
            EvokedProtocol evoked => EvokedPooling.Run(evoked, request.Entries),
            DcProtocol dc => DcPooling.Run(dc, request.Entries),
            ErpProtocol erp when request.Conduct is not null => FactorResults.Tables(erp, request.Entries),
            _ => new FactorPooling(protocol.Leads, request.Entries, PairedVisits.Contrast).Run(),
        };
        if (request.Conduct is not { } conduct) return tables;

        var entries = request.Entries.Concat(conduct.Others).ToDictionary(entry => entry.Analysis);
        var people = conduct.Primary.Select(person => person.Select(analysis => entries[analysis]).ToList()).ToList();
        var primary = people.Count == 0 ? null : Primary(conduct, conduct.Protocol?.Settings() ?? protocol, people);
        var second = conduct.Second is [_, ..] later ? Test(protocol, later.Select(analysis => entries[analysis]), UsualAlpha) : null;
        return tables with { Summary = Headline(conduct, primary, second, protocol is DcProtocol), Primary = primary, Second = second };
    }

    private static PeopleResult Primary(StudyConduct conduct, Protocol protocol, List<List<StudyEntry>> people) => conduct.Plan?.Plan is not { } plan
        ? Test(protocol, people.SelectMany(person => person), UsualAlpha)
        : PlannedLooks.Run(plan, conduct.LooksSpent, people, (some, alpha) => Test(plan.Protocol.Settings(), some.SelectMany(person => person), alpha));

    private static PeopleResult Test(Protocol protocol, IEnumerable<StudyEntry> entries, double? alpha)
    {
        var result = protocol switch
        {
            EvokedProtocol { Verdict: not null } evoked => OverPeople.Run(evoked, [.. entries], alpha),
            EvokedProtocol evoked => EvokedPooling.OverPeople(evoked, [.. entries]),
            DcProtocol dc => DcPooling.OverPeople(dc, [.. entries]),
            _ => FactorResults.OverPeople((ErpProtocol)protocol, [.. entries], alpha),
        };
        return result with { Alpha = alpha, Significant = result.P <= alpha };
    }

    private static string Headline(StudyConduct conduct, PeopleResult? primary, PeopleResult? second, bool isDescriptive)
    {
        string?[] sentences =
        [
            conduct.Plan is null ? "Exploratory: no plan was registered." : null,
            primary?.Summary ?? "No recording counts in the primary result.",
            .. conduct.Caveats.Select(caveat => caveat.Message),
            conduct.Second is null ? null
            : isDescriptive && second is not null ? $"Post hoc, as things stand now: {second.Summary}"
            : second?.P is { } p ? $"Post hoc, as things stand now, {Words.People(second.People)} give p = {Words.P(p)}."
            : "Post hoc, as things stand now, nothing is left to test.",
        ];
        return string.Join(' ', sentences.OfType<string>());
    }
}
