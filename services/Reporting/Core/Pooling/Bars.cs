using Lims.Contracts.Events;
using Lims.Reporting.Core.Results;
using Lims.Reporting.Core.Rows;

namespace Lims.Reporting.Core.Pooling;

/// <summary>What keeps a recording, or one analysis of it, out of every result of its study.</summary>
internal sealed class Bars
{
    private readonly Dictionary<string, Recorded> originals = [];
    private readonly HashSet<string> withdrawn;
    private readonly bool hasReal;

    /// <param name="rivals">The recordings whose results could be pooled together.</param>
    public Bars(StudyFacts facts, IEnumerable<Recorded> rivals)
    {
        withdrawn = [.. facts.Subjects.Where(subject => subject.WithdrewAt is not null).Select(subject => subject.Summary.Subject)];
        var withResults = rivals.Where(recording => recording.First is not null).ToDictionary(recording => recording.Id);
        hasReal = withResults.Values.Any(recording => !recording.First!.Terms.Simulated);

        // Whichever had a result first is the original, so a copy can never displace it.
        var pairs = from recording in withResults.Values
                    from id in recording.First!.Terms.Repeats
                    where withResults.ContainsKey(id) && !IsStray(recording) && !IsStray(withResults[id])
                    select new[] { recording, withResults[id] }.OrderBy(one => one.First!.Since, StringComparer.Ordinal).ToList();
        foreach (var pair in pairs.OrderBy(pair => pair[0].First!.Since, StringComparer.Ordinal)) originals.TryAdd(pair[1].Id, pair[0]);
    }

    /// <summary>Whether it is simulated, among real ones.</summary>
    public bool IsStray(Recorded recording) => hasReal && recording.Analyses[0].Terms.Simulated;

    public LeftOut? Of(Recorded recording) => recording switch
    {
        _ when recording.Analyses[0].Erased || withdrawn.Contains(recording.Subject) => recording.Because("erased", "its subject withdrew consent"),
        _ when IsStray(recording) => recording.Because("simulated", "it is simulated, and others are real"),
        _ when originals.GetValueOrDefault(recording.Id) is { } original =>
            recording.Because("repeated", $"it holds the same samples as recording {original.Id} of {original.Subject}"),
        _ => null,
    };

    public static LeftOut? Of(Recorded recording, AnalysisRow analysis) => analysis switch
    {
        { State: AnalysisState.Failed } => recording.Because("failed", $"its analysis failed: {analysis.Summary.TrimEnd('.')}"),
        { State: AnalysisState.Cancelled } => recording.Because("cancelled", "its analysis was cancelled"),
        { Terms.ForReview: true } => recording.Because("held", "it awaits its blind review"),
        { State: AnalysisState.Running } => recording.Because("running", "its analysis is still running"),
        { Terms.Unexposed: true } => recording.Because("unexposed", "its condition says that the field was off"),
        { Entry: { Factors: not null, Exposure: null }, Session: null } => recording.Because("no-exposure", "it was imported without --condition"),
        { Entry: { Factors: not null, Exposure: null } } => recording.Because("blind", "its exposure is still blind"),
        _ => null,
    };
}
