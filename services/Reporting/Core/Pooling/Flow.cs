using Lims.Contracts.Events;
using Lims.Reporting.Core.Results;
using Lims.Reporting.Core.Rows;

namespace Lims.Reporting.Core.Pooling;

/// <summary>The way of a study's people from enrolment to its primary result.</summary>
internal static class Flow
{
    private static readonly string[] Stages = ["enrolled", "recorded", "with a result", "analysed"];

    public static List<FlowStep> Of(StudyFacts facts, StudyChoice primary)
    {
        var recordings = facts.Recordings.ToLookup(recording => recording.Subject);
        var reasons = primary.LeftOut.ToDictionary(left => left.Recording, left => left.Kind);
        var analysed = primary.Taken.Select(analysis => analysis.SubjectName).ToHashSet();
        var people = facts.Subjects.Select(Furthest).ToList();
        return [.. Stages.Select((stage, index) => new FlowStep(stage, people.Count(person => person.Stage >= index), Lost(index)))];

        (int Stage, string Kind) Furthest(SubjectRow subject)
        {
            var name = subject.Summary.Subject;
            if (analysed.Contains(name)) return (3, "");
            var best = recordings[name].MaxBy(HasResult);
            var kind = subject.WithdrewAt is not null ? "erased" : best is null ? "unrecorded" : reasons[best.Id];
            return (best is null ? 0 : HasResult(best) ? 2 : 1, kind);
        }

        List<FlowLoss> Lost(int stage) =>
        [
            .. people.Where(person => person.Stage == stage - 1).CountBy(person => person.Kind)
                .OrderBy(same => same.Key, StringComparer.Ordinal)
                .Select(same => new FlowLoss(same.Key, same.Value)),
        ];
    }

    public static string InWords(FlowLoss loss) => $"{loss.People:N0} " + loss.Kind switch
    {
        "unrecorded" => "not recorded yet",
        "erased" => "withdrew consent",
        "failed" => "with a failed analysis",
        "cancelled" => "with a cancelled analysis",
        "held" => "awaiting blind review",
        "running" or "waiting" or "off-plan" => "waiting for an analysis",
        "repeated" => "with the samples of another",
        "unexposed" => "with the field off",
        "no-exposure" or "blind" => "without a known exposure",
        "other-protocol" or "other-version" => "under another protocol or version",
        "swapped-markers" => "with swapped markers",
        "before-plan" => "analysed before the plan",
        "rule" => "left out by the plan's rules",
        "incomplete" => "with too few visits",
        "beyond-size" => "beyond the planned size",
        var kind => kind,
    };

    private static bool HasResult(Recorded recording) => recording.Analyses.Any(analysis => analysis.State == AnalysisState.Done);
}
