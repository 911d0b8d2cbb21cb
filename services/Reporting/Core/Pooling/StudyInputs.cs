using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Contracts.Trail;
using Lims.Reporting.Core.Rows;

namespace Lims.Reporting.Core.Pooling;

/// <summary>
/// Chooses by fixed rules what goes into a study's results. The primary result takes what was settled before any result of a recording existed.
/// The second takes things as they stand. The tables follow the plan's choice, or else the standing analyses of the protocol that was asked for.
/// </summary>
internal sealed class StudyInputs
{
    private readonly StudyFacts facts;
    private readonly string? wanted;
    private readonly bool latest;
    private readonly StudyChoice tables;
    private readonly StudyConduct conduct;
    private readonly List<AnalysisRow> others;

    /// <param name="wanted">A protocol's name, or the hash of the one version to take; null for the plan's, or the study's only one.</param>
    public StudyInputs(StudyFacts facts, string? wanted, bool latest)
    {
        (this.facts, this.wanted, this.latest) = (facts, wanted, latest);
        if (facts.Recordings.Count == 0) throw new RefusedException("The study has no finished analysis yet.");
        var bars = new Bars(facts, facts.Recordings);
        var plan = PlannedSample.InForce(facts, bars);
        var version = VersionOf(plan?.Plan);
        var rivals = facts.Recordings.Where(recording => plan is not null || recording.Analyses.Any(a => a.Protocol == version.Frozen.Name)).ToList();
        if (plan is null) bars = new(facts, rivals);

        var sample = plan is null ? null : new PlannedSample(facts, plan.Plan, bars);
        var primary = sample?.Choice ?? FirstResults(bars);
        var isAsPlanned = !latest && version.Frozen.Hash == plan?.Plan.Protocol.Hash;
        tables = isAsPlanned && primary.Taken.Count > 0 ? primary : Standing(version, bars);
        if (tables.Taken.Count == 0) throw new RefusedException($"No recording can go into the results; for the first, {tables.LeftOut[0].Reason}.");

        var isAskedFor = plan is null ? primary.Taken.Count == 0 : version.Frozen.Hash != plan.Plan.Protocol.Hash;
        var second = isAskedFor ? tables.Taken : AsThingsStand(Counted(rivals, primary, plan?.Plan), version, bars);
        var isAmended = plan is not null && plan != facts.Study.Plans[^1];
        var hasSecond = isAmended || !second.Select(a => a.Id).ToHashSet().SetEquals(primary.Taken.Select(a => a.Id));

        var people = sample?.People ?? [.. primary.Taken.GroupBy(a => a.SubjectName).Select(own => own.ToList())];
        others = [.. primary.Taken.Concat(second).ExceptBy(tables.Taken.Select(a => a.Id), a => a.Id)];
        var told = new Disclosures(facts, plan, primary, sample?.Awaited);
        conduct = new(
            [], wanted, plan, [.. people.Select(own => own.ConvertAll(a => a.Id))], hasSecond ? [.. second.Select(a => a.Id)] : null,
            [.. others.Select(a => a.Entry!)], Flow.Of(facts, primary), [.. told.All(rivals)], [.. told.Caveats()])
        {
            LooksSpent = sample?.LooksSpent ?? [],
            Blind = told.Blind,
            Protocol = plan is null && primary.Taken.Count > 0 && primary.Earliest.ProtocolHash != tables.Earliest.ProtocolHash ? ProtocolOf(primary) : null,
        };
    }

    /// <summary>It follows from the facts, and not from any wording.</summary>
    public string Id => Hashes.IdFrom(
    [
        tables.IdIn(facts.Study.Name, latest),
        conduct.Plan?.Event.Hash ?? "exploratory",
        Json.Write(conduct.Primary),
        Json.Write(conduct.Second),
        Json.Write(conduct.Flow),
        Json.Write(conduct.LooksSpent),
        $"{conduct.Blind?.Draws} {conduct.Blind?.Guesses} {conduct.Blind?.Right}",
        .. others.Select(StudyChoice.Facts),
        .. tables.Taken.Concat(others).Select(a => $"{a.Entry!.Exposure} {string.Join(' ', a.Entry.Detail!.Scores.Select(block => block.Strength))}"),
        .. conduct.Disclosures.Select(one => $"{one.Subject} {one.Recording} {one.Kind} {one.IsDeparture}"),
    ]);

    public StudyAnalysisRequested Request(IReadOnlyList<EventLink> basis)
    {
        var isPrimary = tables.Taken.Select(a => a.Id).ToHashSet().SetEquals(conduct.Primary.SelectMany(person => person));
        var apart = new Warning(WarningKind.PostHoc, "Post hoc: the tables after the primary result rest on other analyses than it does.");
        var warnings = isPrimary ? tables.Warnings() : tables.Warnings().Prepend(apart);
        return new(ProtocolOf(tables), latest, [.. tables.Taken.Select(a => a.Entry!)], tables.LeftOut, [.. warnings])
        {
            Conduct = conduct with { Basis = basis },
        };
    }

    /// <summary>Whether asking again would take the same analyses.</summary>
    public static bool Give(StudyFacts facts, string id, StudyAnalysisRequested asked)
    {
        string?[] names = [asked.Conduct?.Wanted, asked.Protocol.Name, asked.Protocol.Hash];
        return names.Distinct().Any(name =>
        {
            try
            {
                var now = new StudyInputs(facts, name, asked.Latest);
                return id == (asked.Conduct is null ? now.tables.IdIn(facts.Study.Name, asked.Latest) : now.Id);
            }
            catch (RefusedException)
            {
                return false;
            }
        });
    }

    /// <summary>Those who only wait for their turn are in no second result either, while the study is under way.</summary>
    private static IEnumerable<Recorded> Counted(List<Recorded> recordings, StudyChoice primary, StudyPlan? plan)
    {
        var isUnderWay = primary.Taken.Count < plan?.People * plan?.Visits;
        var early = primary.LeftOut.Where(left => isUnderWay && left.Kind is "waiting" or "incomplete").Select(left => left.Recording);
        return recordings.ExceptBy(early, recording => recording.Id);
    }

    private ProtocolVersion VersionOf(StudyPlan? plan)
    {
        if (plan is not null && (wanted is null || wanted.Equals(plan.Protocol.Name, StringComparison.OrdinalIgnoreCase))) return new(plan.Protocol, false);
        return ProtocolVersion.Among(facts, facts.Analyses.OrderBy(a => a.Erased || a.IsRetracted).ThenBy(a => a.Since, StringComparer.Ordinal), wanted);
    }

    private FrozenProtocol ProtocolOf(StudyChoice choice) => facts.Protocols[choice.Earliest.ProtocolHash];

    /// <summary>Without a plan, each recording's first result stands in for it, retracted or not.</summary>
    private StudyChoice FirstResults(Bars bars)
    {
        var version = ProtocolVersion.Among(facts, facts.Analyses.OrderBy(a => a.Erased).ThenBy(a => a.Since, StringComparer.Ordinal), wanted);
        return StudyChoice.Of(facts.Recordings, recording => [recording.First ?? recording.Analyses[0]], Obstacle);

        LeftOut? Obstacle(Recorded recording, AnalysisRow analysis) => Unusable(recording, analysis, version, bars)
            ?? (analysis.Has(WarningKind.SwappedMarkers) ? recording.Because("swapped-markers", "its markers of field and control were swapped") : null);
    }

    private StudyChoice Standing(ProtocolVersion version, Bars bars) => StudyChoice.Of(
        facts.Recordings,
        recording => latest ? recording.Analyses.Reverse() : recording.Analyses,
        (recording, analysis) => Unusable(recording, analysis, version, bars) ?? Retracted(recording, analysis));

    private IReadOnlyList<AnalysisRow> AsThingsStand(IEnumerable<Recorded> recordings, ProtocolVersion version, Bars bars)
    {
        var rules = facts.Study.Plans is [.., var now] ? now.Plan.LeaveOut : [];
        return StudyChoice.Of(recordings, recording => recording.Analyses.Reverse(), Obstacle).Taken;

        LeftOut? Obstacle(Recorded recording, AnalysisRow analysis) => bars.Of(recording)
            ?? Bars.Of(recording, analysis)
            ?? Retracted(recording, analysis)
            ?? PlannedSample.Rule(recording, rules, analysis.Doubts.Select(doubt => doubt.Kind))
            ?? (version.CanTestWith(facts.SettingsOf(analysis)) ? null : recording.Because("other-protocol", "its protocol gives other figures"));
    }

    private LeftOut? Unusable(Recorded recording, AnalysisRow analysis, ProtocolVersion version, Bars bars) =>
        (bars.Of(recording) is { Kind: "erased" } erased ? erased : null)
        ?? version.Misfit(recording, analysis, facts.SettingsOf(analysis))
        ?? bars.Of(recording)
        ?? Bars.Of(recording, analysis);

    private static LeftOut? Retracted(Recorded recording, AnalysisRow analysis) =>
        analysis.IsRetracted ? recording.Because("retracted", "its analysis was retracted") : null;
}
