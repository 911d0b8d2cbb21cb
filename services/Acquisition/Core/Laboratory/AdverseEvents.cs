using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Trail;
using Lims.Signals;

namespace Lims.Acquisition.Core.Laboratory;

/// <summary>What someone tells of an adverse event. In a follow-up, what is null stays as it was.</summary>
internal sealed record AdverseReport(int? Follows, string? What, Severity? Severity, Relation? Relation, AdverseOutcome? Outcome);

/// <summary>The decisions about one subject's adverse events. They need no consent: harm must be recorded after a withdrawal too.</summary>
internal sealed class AdverseEvents(IReadOnlyList<TrailEvent> history)
{
    private readonly List<AdverseEvent> known = AdverseEvent.AllIn(history);

    /// <summary>Why the subject may not be in a session, or null.</summary>
    public string? Hold => known.Find(adverse => adverse.AwaitsReview) is { } open
        ? $"Subject {Id} is held until adverse event {open.Latest.Number} is reviewed; see `lims subject review`."
        : null;

    private string Id => history[0].About.Subject!;

    public IEnumerable<IEvent> Record(AdverseReport told)
    {
        var earlier = told.Follows is { } number ? Numbered(number).Latest : null;
        var record = new AdverseEventRecorded(
            earlier?.Number ?? known.Count + 1,
            Names.Text(told.What, "What happened") ?? earlier?.What ?? throw new RefusedException("Say what happened."),
            told.Severity ?? earlier?.Severity ?? throw new RefusedException("Give the severity: mild, moderate, severe or serious."),
            told.Relation ?? earlier?.Relation ?? Relation.Unknown,
            told.Outcome ?? earlier?.Outcome ?? AdverseOutcome.Unknown,
            earlier is null ? history.Latest<VisitOpened>()?.Visit : earlier.Visit);
        return record == earlier ? [] : [record];
    }

    public IEnumerable<IEvent> Review(int number, string conclusion)
    {
        var text = Names.Text(conclusion, "The conclusion") ?? throw new RefusedException("A review needs its conclusion.");
        return [new AdverseEventReviewed(Numbered(number).Latest.Number, text)];
    }

    private AdverseEvent Numbered(int number) => known.Find(adverse => adverse.Latest.Number == number)
        ?? throw new NotOnRecordException($"Subject {Id} has no adverse event {number}; `lims study show` lists them.");
}
