using Lims.Contracts.Trail;
using Lims.Reporting.Core.Audit;
using Lims.Reporting.Core.Results;

namespace Lims.Reporting.Ledgers;

/// <param name="Envelope">Null where it is too long to show.</param>
public sealed record LoggedEvent(int Number, string Time, string Service, string Actor, string Sentence, TrailEvent? Envelope)
{
    internal static LoggedEvent Of(int number, TrailEvent e) => new(number, e.Time, e.Service, e.Actor, e.Sentence(), e);
}

public sealed record AnalysisThen(string Id, string? Subject, string Standing, string Summary)
{
    internal static AnalysisThen Of(AnalysisResult result) => new(result.Id, result.Subject, result.Standing, result.Summary);
}

/// <summary>A trail as it was known after one of its events. Each list holds only the latest few, oldest first.</summary>
public sealed record TrailMoment(
    int Events, int Subjects, int Recordings, IReadOnlyList<LoggedEvent> Log, IReadOnlyList<SessionState> Sessions, IReadOnlyList<AnalysisThen> Analyses)
{
    public int At => Log[^1].Number;
}
