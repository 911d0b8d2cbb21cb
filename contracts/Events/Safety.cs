using Lims.Contracts.Trail;

namespace Lims.Contracts.Events;

/// <summary>Who may take part in a study's sessions, and for how long. A limit that is null is not set.</summary>
/// <param name="DailyExposureSeconds">Time in a field, for one subject in any 24 hours.</param>
/// <param name="Reason">Why a limit was loosened.</param>
[Event("study-limited")]
public sealed record StudyLimited(int? MinAgeYears, int? MaxAgeYears, double? DailyExposureSeconds, string? Reason) : IEvent
{
    internal string Summary => Words.List(new[]
    {
        MinAgeYears is null ? null : $"at least {MinAgeYears} years old",
        MaxAgeYears is null ? null : $"at most {MaxAgeYears} years old",
        DailyExposureSeconds is null ? null : $"at most {DailyExposureSeconds:0.#} s of exposure in 24 hours",
    }.OfType<string>());

    public string Sentence() => $"Set the limits for each subject: {Summary}.{(Reason is null ? "" : $" That loosens them: {Reason}")}";
}

/// <summary>Serious is what threatens life, needs a hospital or does lasting harm, however it felt.</summary>
public enum Severity { Mild, Moderate, Severe, Serious }

/// <summary>How likely it is that the exposure was the cause.</summary>
public enum Relation { Unknown, Unrelated, Unlikely, Possible, Probable, Certain }

public enum AdverseOutcome { Unknown, Ongoing, Recovering, Recovered, LastingHarm, Fatal }

/// <summary>Something untoward that befell a subject. A later record with the same number follows it up.</summary>
[Event("adverse-event-recorded")]
public sealed record AdverseEventRecorded(int Number, string What, Severity Severity, Relation Relation, AdverseOutcome Outcome, int? Visit) : IEvent
{
    /// <summary>Whether it keeps the subject from sessions until it is reviewed.</summary>
    public bool Holds => Severity >= Severity.Severe || Outcome >= AdverseOutcome.LastingHarm;

    public string Sentence() => $"Adverse event {Number} ({Severity.Name()}; relation to the exposure {Relation.Name()}; outcome {Outcome.Name()}"
        + $"{(Holds ? "; the subject is held until it is reviewed" : "")}): {What}";
}

[Event("adverse-event-reviewed")]
public sealed record AdverseEventReviewed(int Number, string Conclusion) : IEvent
{
    public string Sentence() => $"Reviewed adverse event {Number}: {Conclusion}";
}

/// <summary>One adverse event as it stands, from a subject's stream.</summary>
/// <param name="AwaitsReview">A follow-up that makes light of an event does not end its hold; only a review after its last grave record does.</param>
internal sealed record AdverseEvent(TrailEvent First, AdverseEventRecorded Latest, Severity Worst, TrailEvent? Review, bool AwaitsReview)
{
    public static List<AdverseEvent> AllIn(IEnumerable<TrailEvent> ofSubject)
    {
        var history = ofSubject.OrderBy(e => e.Position).ToList();
        return [.. history.WithEnvelopes<AdverseEventRecorded>().GroupBy(record => record.Data.Number).Select(records =>
        {
            var review = history.WithEnvelopes<AdverseEventReviewed>().LastOrDefault(one => one.Data.Number == records.Key).Envelope;
            var awaitsReview = records.Any(record => record.Data.Holds && record.Envelope.Position > (review?.Position ?? 0));
            return new AdverseEvent(records.First().Envelope, records.Last().Data, records.Max(record => record.Data.Severity), review, awaitsReview);
        })];
    }
}
