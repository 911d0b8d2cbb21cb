using System.Diagnostics.CodeAnalysis;
using System.Globalization;
using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Trail;
using Lims.Reporting.Core.Results;
using Lims.Signals;

namespace Lims.Reporting.Core.Audit;

public sealed record SessionState(string Session, string State);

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
            : throw NoMoment(text);

    /// <param name="log">In causal order. It is read once.</param>
    /// <param name="moment">A time, an event's id, or its number in the log; null for now.</param>
    public static KnownState At(IEnumerable<TrailEvent> log, string? moment)
    {
        var hasHappened = Cut(moment);
        using var known = new Evidence(new(), _ => new MemoryBlobs());
        var sessions = new OrderedDictionary<string, TrailEvent>();
        // The history of one analysis names the recording's others too, but holds nothing of their course except a failure.
        var withCourse = new HashSet<string>();
        var (last, isPast) = (default(TrailEvent), false);
        foreach (var e in log)
        {
            if (e.About.Analysis is { } analysis && e.Service != Services.Acquisition && !e.Is<AnalysisFailed>()) withCourse.Add(analysis);
            isPast = isPast || !hasHappened(known.Spool.Count + 1, last, e);
            if (isPast) continue;
            known.Add(e.Stream, last = e);
            if (e is { Service: Services.RigControl, About.Session: { } session } && !e.Is<CueCommanded>()) sessions[session] = e;
        }

        if (IsEventId(moment) && last?.Id != moment) throw NoMoment(moment);
        if (last is null) throw new RefusedException("Nothing of this history had happened by then.");
        var analyses = known.Requests.Where(request => withCourse.Contains(request.Analysis!)).Select(known.History).Select(AnalysisResult.From);
        var states = sessions.Select(session => new SessionState(session.Key, session.Value.Sentence()));
        return new(last.Time, last.Id, last.Sentence(), known.Spool.Count, StudyRegister.From(known), [.. states], [.. analyses]);
    }

    private static bool IsEventId([NotNullWhen(true)] string? moment) => moment?.Contains('/') == true;

    private static RefusedException NoMoment(string text) =>
        new($"{Words.Quote(text)} is no time or event of this history; write a time as 2026-03-01T14:30:00Z.");

    /// <summary>Whether an event had happened, from its number, the event before it, and itself.</summary>
    private static Func<int, TrailEvent?, TrailEvent, bool> Cut(string? moment)
    {
        if (moment is null) return (_, _, _) => true;
        if (int.TryParse(moment, out var count)) return (number, _, _) => number <= count;
        if (IsEventId(moment)) return (_, before, _) => before?.Id != moment;
        // The log prints whole seconds, so a time without a fraction means the end of its second.
        var until = Time(moment).AddTicks(moment.Contains('.') ? 0 : TimeSpan.TicksPerSecond - 1);
        return (_, _, e) => e.At <= until;
    }
}
