using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Reporting.Core.Results;
using Lims.Reporting.Core.Rows;

namespace Lims.Reporting.Core.Studies;

/// <summary>Chooses, by a fixed rule, one analysis of each recording for the study's results, and gives the reason for each recording without one.</summary>
/// <param name="protocols">The settings of each version among the analyses, by its hash.</param>
internal sealed class StudyInputs(string study, IReadOnlyList<AnalysisRow> all, IReadOnlyDictionary<string, Protocol> protocols)
{
    private const int ShortestHash = 8;

    /// <param name="wanted">A protocol's name, or the hash of the one version to take; null where the study has one protocol.</param>
    public StudyChoice Choose(string? wanted, bool latest)
    {
        var (version, exactly) = Version(wanted);
        var settings = protocols[version.ProtocolHash];
        if (settings is not (EvokedProtocol or ErpProtocol))
            throw new RefusedException($"Protocol {version.Protocol} has no results for a whole study; `lims study export` gives its tables.");

        var (taken, leftOut) = (new List<AnalysisRow>(), new List<LeftOut>());
        var ordered = all.OrderBy(a => a.SubjectName.Length).ThenBy(a => a.SubjectName).ThenBy(a => a.Recording);
        foreach (var recording in ordered.GroupBy(a => a.Recording))
        {
            var judged = recording.OrderBy(a => a.Number * (latest ? -1 : 1))
                .Select(a => (Analysis: a, Obstacle: Obstacle(a, settings, exactly ? version.ProtocolHash : null))).ToList();
            if (judged.Find(one => one.Obstacle is null).Analysis is { } usable) taken.Add(usable);
            else leftOut.Add(judged.OrderBy(one => one.Analysis.Protocol != version.Protocol).First().Obstacle!);
        }

        if (taken.Count == 0) throw new RefusedException($"No recording can go into the results; for the first, {leftOut[0].Reason}.");
        return new(study, latest, taken, leftOut);
    }

    /// <summary>Whether asking again would give the same results.</summary>
    public bool Gives(string id, FrozenProtocol protocol, bool latest)
    {
        try
        {
            return Choose(protocol.Name, latest).Id == id || Choose(protocol.Hash, latest).Id == id;
        }
        catch (RefusedException)
        {
            return false;
        }
    }

    /// <summary>Whether two versions' results fit into one table, and are judged at one threshold.</summary>
    private static bool CanPool(Protocol one, Protocol other)
    {
        if (one.Analysis != other.Analysis || !one.Leads.SequenceEqual(other.Leads)) return false;
        if ((one, other) is not (EvokedProtocol a, EvokedProtocol b)) return true;
        if (a.Verdict is null != b.Verdict is null) return false;
        return a.Rule.Conditions.SequenceEqual(b.Rule.Conditions) && a.Rule.EffectsNeeded == b.Rule.EffectsNeeded && a.Permutation.Alpha == b.Permutation.Alpha;
    }

    /// <summary>An analysis under the version that was named by its hash, or else the earliest of the named protocol that still stands.</summary>
    private (AnalysisRow Version, bool Exactly) Version(string? wanted)
    {
        var done = all.Where(a => a.State == AnalysisState.Done)
            .OrderBy(a => a.Erased || a.Standing == "retracted")
            .ThenBy(a => a.Since, StringComparer.Ordinal)
            .ToList();
        if (done.Count == 0) throw new RefusedException("The study has no finished analysis yet.");
        var names = done.Select(a => a.Protocol).Distinct().Order().ToList();
        wanted ??= names is [var only] ? only : "";
        if (done.Find(a => a.Protocol.Equals(wanted, StringComparison.OrdinalIgnoreCase)) is { } named) return (named, false);
        if (wanted.Length >= ShortestHash && done.Find(a => a.ProtocolHash.StartsWith(wanted, StringComparison.Ordinal)) is { } one) return (one, true);
        throw new RefusedException($"Choose with --protocol: {Words.List(names, "or")}.");
    }

    private LeftOut? Obstacle(AnalysisRow analysis, Protocol protocol, string? hash)
    {
        LeftOut Because(string kind, string reason) => new(analysis.Recording, analysis.SubjectName, kind, reason);
        return analysis switch
        {
            { Erased: true } => Because("erased", "its subject withdrew consent"),
            _ when analysis.Protocol != protocol.Name => Because("other-protocol", $"it was analysed under {analysis.Protocol}"),
            { State: AnalysisState.Running } => Because("running", "its analysis is still running"),
            { State: AnalysisState.Failed } => Because("failed", $"its analysis failed: {analysis.Summary.TrimEnd('.')}"),
            { Standing: "retracted" } => Because("retracted", "its analysis was retracted"),
            _ when (hash ?? analysis.ProtocolHash) != analysis.ProtocolHash || !CanPool(protocols[analysis.ProtocolHash], protocol) =>
                Because("other-version", $"it has another version of the protocol, which --protocol {Words.Abridged(analysis.ProtocolHash)} would pool"),
            { Entry: { Factors: not null, Exposure: null } } => analysis.Session is null
                ? Because("no-exposure", "it was imported without --condition")
                : Because("blind", "its exposure is still blind"),
            _ => null,
        };
    }
}
