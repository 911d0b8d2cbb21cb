using Lims.Contracts;
using Lims.Hosting.Access;
using Lims.Reporting.Console.Access;
using Lims.Reporting.Core.Rows;
using Lims.Reporting.Ledgers;
using static Lims.Reporting.Console.Addresses;

namespace Lims.Reporting.Console.Home;

public sealed record Entry(string Address, string Name, string Detail)
{
    internal static Entry Of(string study, string subject, string detail, string page = "/subject") =>
        new(SubjectAt(study, subject, page), $"{subject} in {study}", detail);

    internal static Entry Of(RecordingRow row, Visitor visitor, string detail)
    {
        var ofSubject = Of(row.StudyName, row.Summary.Subject, detail);
        return visitor.May(Rights.Results) ? ofSubject with { Address = $"/results/{row.Id}" } : ofSubject;
    }
}

/// <param name="Count">Of all, where only the first few are listed.</param>
/// <param name="More">The page with all of them.</param>
public sealed record Pile(string Title, int? Count, IReadOnlyList<Entry> Entries, string? More);

/// <summary>What waits for one visitor: only what their roles let them act on, the gravest first.</summary>
internal sealed class Waiting(Visitor visitor, ClosedStudies closed, Worklist work, RigLedger rigs, Lists lists, DateTimeOffset now)
{
    public const int DaysOfNotice = 14;

    private const int Shown = 5, MostVisits = 20, DaysBack = 30;

    /// <summary>A failure cannot be dismissed, and release 1.0 closed no visit, so those two are shown only for a time.</summary>
    private string Lately => $"{now.AddDays(-DaysBack):yyyy-MM-dd}";

    public async Task<List<Pile>> Piles()
    {
        (string Route, Func<Task<Pile>> Make)[] all =
        [
            (Rights.Adverse, AdverseEvents),
            (Rights.Laboratory, OpenVisits),
            (Rights.Rig, FallingDue),
            (Rights.CompleteReview, () => Recordings("Blind reviews", "held", row => $"held since {row.Since[..10]}")),
            (Rights.Reanalyze, () => Recordings($"Analyses that failed in the last {DaysBack} days", "failed", row => row.First!.Outcome ?? "")),
            (Rights.Cancel, () => Recordings("Cancelled analyses", "cancelled", row => $"recorded on {row.Since[..10]}")),
            (Rights.Audit, Results),
            (Rights.Audit, () => Recordings("Analyses to approve", "unapproved", row => $"{row.Stage}; recorded on {row.Since[..10]}")),
        ];
        var piles = new List<Pile>();
        foreach (var (_, make) in all.Where(pile => visitor.May(pile.Route))) piles.Add(await make());
        return piles.FindAll(pile => pile.Entries.Count > 0);
    }

    private static Pile Whole(string title, List<Entry> entries) => new(title, entries.Count, entries, null);

    private async Task<Pile> Recordings(string title, string stage, Func<RecordingRow, string> detail)
    {
        var since = stage == "failed" ? Lately : "";
        var (newest, count) = await work.Recordings(closed, RecordingRow.StagesOf(stage), since, Shown, visitor.Cancel);
        var more = count > Shown ? Address("/recordings", ("stage", stage)) : null;
        return new(title, count, [.. newest.Select(row => Entry.Of(row, visitor, detail(row)))], more);
    }

    private async Task<Pile> AdverseEvents()
    {
        var entries = from open in await work.AdverseEvents(closed, visitor.Cancel)
                      let adverse = open.Event
                      let state = adverse.AwaitsReview ? "held until an admin reviews it" : $"outcome {adverse.Outcome.Name()}"
                      select Entry.Of(open.Study, adverse.Subject, $"{adverse.What} ({state})");
        return Whole("Adverse events", [.. entries]);
    }

    private async Task<Pile> OpenVisits()
    {
        var (newest, count) = await work.OpenVisits(closed, Lately, MostVisits, visitor.Cancel);
        var entries = newest.Select(visit => Entry.Of(visit.StudyName, visit.SubjectName, $"visit {visit.Number}, opened on {visit.Since[..10]}", "/visit"));
        return new("Open visits", count, [.. entries], null);
    }

    private async Task<Pile> FallingDue()
    {
        var today = DateOnly.FromDateTime(now.UtcDateTime);
        var entries = from rig in await rigs.All(visitor.Cancel)
                      from due in rig.Due
                      where due.Day <= today.AddDays(DaysOfNotice)
                      select new Entry(RigAt(rig.Name), due.What, $"rig {rig.Name}; {(due.Day < today ? "overdue since" : "due on")} {due.Day:yyyy-MM-dd}");
        return Whole("Falling due", [.. entries]);
    }

    private async Task<Pile> Results()
    {
        var entries = new List<Entry>();
        foreach (var (id, standing) in (await work.Standings(visitor.Cancel)).Where(one => RecordingRow.Unapproved.Contains(one.Value) && !closed.Has(one.Key)))
        {
            var study = await lists.Study(id, visitor.Cancel);
            entries.Add(new(StudyAt(study.Name), $"The result of {study.Name}", standing));
        }
        return Whole("Study results to approve", entries);
    }
}
