using System.Security.Cryptography.X509Certificates;
using Lims.Contracts.Events;
using Lims.Contracts.Trail;

namespace Lims.Reporting.Core.Audit;

/// <summary>Checks each time stamp as the event that it names goes by, so that a long checkpoint is read once.</summary>
internal sealed class StampCheck
{
    private readonly Evidence evidence;
    private readonly X509Certificate2Collection roots;
    private readonly HashSet<string> unmet;
    private readonly List<Flaw> flaws = [];
    private readonly List<Stamp> shown = [];
    private Stamp? ofCheckpoint;
    private int unstamped;

    public StampCheck(Evidence evidence, X509Certificate2Collection roots)
    {
        (this.evidence, this.roots) = (evidence, roots);
        unmet = [.. evidence.Spool.Names.Where(stream => Streams.TopicOf(stream) == Streams.TopicOf(Streams.Stamp("")) && evidence.Spool.CountIn(stream) > 0)];
    }

    public IEnumerable<Flaw> Flaws => flaws.Concat(unmet.Select(stream => new Flaw($"{stream}/1", "The event that it stamps is missing.")));

    /// <summary>Those of plans and approvals, and the checkpoint's latest.</summary>
    public List<Stamp> Shown => [.. shown.Append(ofCheckpoint).OfType<Stamp>()];

    public IEnumerable<string> Notes()
    {
        var hasStamps = Shown.Count > 0;
        if (hasStamps && roots.Count == 0) yield return "No --authority was given, so anyone could have made the time stamps.";
        if (roots.Count > 0 && !hasStamps) yield return "Nothing has a time stamp, so all times are the lab's own.";
        else if (hasStamps && unstamped > 0) yield return $"Of the plans and approvals, {unstamped} {(unstamped == 1 ? "has" : "have")} no time stamp.";
    }

    /// <param name="e">An event that matches its hash.</param>
    public void Meet(TrailEvent e)
    {
        if (!e.Is<StudyCheckpointed>() && !Stamps.IsWanted(e)) return;
        var stream = Streams.Stamp(e.Id);
        if (!unmet.Remove(stream))
        {
            unstamped += e.Is<StudyCheckpointed>() ? 0 : 1;
            return;
        }

        // One that was changed is named by the check of the chains.
        var record = evidence.Spool.LastIn(stream)!;
        if (!record.Is<TimeStamped>() || !Verification.MatchesItsHash(record)) return;
        var stamp = record.As<TimeStamped>();
        if (Verification.LinkFlaw(stamp.Of, record.Id, e) is { } rewritten) flaws.Add(rewritten);
        else if (Stamps.Fault(stamp, roots) is { } fault) flaws.Add(new(record.Id, fault));
        else if (e.Is<StudyCheckpointed>()) ofCheckpoint = new(e.Id, $"the checkpoint up to entry {e.Position}", e.Time, stamp.Time, stamp.Authority);
        else shown.Add(new(e.Id, NameOf(e), e.Time, stamp.Time, stamp.Authority));
    }

    private static string NameOf(TrailEvent e) =>
        e.Is<StudyPlanned>() ? $"version {e.As<StudyPlanned>().Version} of the plan" : $"the approval of analysis {e.About.Analysis}";
}
