using Lims.Contracts.Trail;

namespace Lims.Contracts.Events;

internal static class Stage
{
    /// <summary>Runs a service's part of an analysis. A refusal keeps the decisions made so far and ends them with its reason.</summary>
    public static List<IEvent> Run(Func<IEnumerable<IEvent>> decide)
    {
        var events = new List<IEvent>();
        try
        {
            foreach (var decision in decide()) events.Add(decision);
        }
        catch (RefusedException refusal)
        {
            events.Add(new AnalysisFailed(refusal.Message));
        }
        return events;
    }
}
