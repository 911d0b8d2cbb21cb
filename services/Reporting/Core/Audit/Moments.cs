using System.Globalization;
using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Trail;
using Lims.Reporting.Core.Results;

namespace Lims.Reporting.Core.Audit;

internal sealed record SessionState(string Session, string State);

/// <summary>What was known once a given event had happened.</summary>
internal sealed record KnownState(
    string At, string LastEvent, string LastSentence, int Events, StudyRegister? Study, IReadOnlyList<SessionState> Sessions,
    IReadOnlyList<AnalysisResult> Analyses);

internal static class Moments
{
    /// <summary>A time in ISO 8601; without a zone it is UTC, as the log prints it.</summary>
    public static DateTimeOffset Time(string text) =>
        text.Length >= 10 && text[4] == '-' && DateTimeOffset.TryParse(text, CultureInfo.InvariantCulture, DateTimeStyles.AssumeUniversal, out var time)
            ? time
            : throw new RefusedException($"{Words.Quote(text)} is no time or event of this history; write a time as 2026-03-01T14:30:00Z.");

    /// <param name="log">In causal order.</param>
    /// <param name="moment">A time, an event's id, or its number in the log; null for now.</param>
    public static KnownState At(IReadOnlyList<TrailEvent> log, string? moment)
    {
        var count = moment is null ? log.Count : EventsUpTo(moment, log);
        if (count <= 0) throw new RefusedException("Nothing of this history had happened by then.");

        var known = log.Take(count).ToList();
        var sessions = known.Where(e => e.Service == Services.RigControl && e.About.Session is not null).GroupBy(e => e.About.Session!)
            .Select(session => new SessionState(session.Key, session.Last(e => !e.Is<CueCommanded>()).Sentence()));
        // The history of one analysis names the recording's others too, but holds nothing of their course except a failure.
        var analyses = AnalysisHistory.AllIn(known)
            .Where(history => log.Any(e => e.About.Analysis == history.Id && !e.Is<AnalysisRequested>() && !e.Is<AnalysisFailed>()))
            .Select(AnalysisResult.From);
        return new(known[^1].Time, known[^1].Id, known[^1].Sentence(), count, StudyRegister.From(known), [.. sessions], [.. analyses]);
    }

    private static int EventsUpTo(string moment, IReadOnlyList<TrailEvent> log)
    {
        if (int.TryParse(moment, out var number)) return Math.Min(number, log.Count);
        if (log.ToList().FindIndex(e => e.Id == moment) is >= 0 and var index) return index + 1;
        // The log prints whole seconds, so a time without a fraction means the end of its second.
        var until = Time(moment).AddTicks(moment.Contains('.') ? 0 : TimeSpan.TicksPerSecond - 1);
        return log.TakeWhile(e => e.At <= until).Count();
    }
}
