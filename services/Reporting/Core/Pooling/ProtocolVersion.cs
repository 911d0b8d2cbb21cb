using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Reporting.Core.Results;
using Lims.Reporting.Core.Rows;

namespace Lims.Reporting.Core.Pooling;

/// <summary>The protocol that a study's results are asked for, and which of its versions go with it.</summary>
/// <param name="IsExact">Whether one version was named by its hash.</param>
internal sealed record ProtocolVersion(FrozenProtocol Frozen, bool IsExact)
{
    private const int ShortestHash = 8;

    public Protocol Settings { get; } = Frozen.Settings();

    /// <summary>The version that is named by its hash, or else the first of the named protocol among these analyses.</summary>
    /// <param name="wanted">Null where the study has one protocol.</param>
    public static ProtocolVersion Among(StudyFacts facts, IEnumerable<AnalysisRow> ordered, string? wanted)
    {
        var done = ordered.Where(a => a.State == AnalysisState.Done).ToList();
        if (done.Count == 0) throw new RefusedException("The study has no finished analysis yet.");
        var names = done.Select(a => a.Protocol).Distinct().Order().ToList();
        wanted ??= names is [var only] ? only : "";

        var named = done.Find(a => a.Protocol.Equals(wanted, StringComparison.OrdinalIgnoreCase));
        var exact = wanted.Length >= ShortestHash ? done.Find(a => a.ProtocolHash.StartsWith(wanted, StringComparison.Ordinal)) : null;
        var found = named ?? exact ?? throw new RefusedException($"Choose with --protocol: {Words.List(names, "or")}.");
        return new(facts.Protocols[found.ProtocolHash], IsExact: named is null);
    }

    /// <summary>Why an analysis does not fit into the same tables, or null.</summary>
    public LeftOut? Misfit(Recorded recording, AnalysisRow analysis, Protocol settings)
    {
        if (analysis.Protocol != Frozen.Name) return recording.Because("other-protocol", $"it was analysed under {analysis.Protocol}");
        var hash = Words.Abridged(analysis.ProtocolHash);
        return analysis.State != AnalysisState.Done || analysis.ProtocolHash == Frozen.Hash || (!IsExact && CanPool(settings))
            ? null
            : recording.Because("other-version", $"it has another version of the protocol, which --protocol {hash} would pool");
    }

    /// <summary>A test over people needs only each recording's p's, whatever leads gave them.</summary>
    public bool CanTestWith(Protocol other) =>
        (Settings, other) is (EvokedProtocol a, EvokedProtocol b) ? a.Verdict is null == b.Verdict is null : CanPool(other);

    /// <summary>Whether two versions' results fit into one table, and are judged at one threshold. A cointegration factor depends on rate and band.</summary>
    private bool CanPool(Protocol other) => Settings.Leads.SequenceEqual(other.Leads) && (Settings, other) switch
    {
        (EvokedProtocol a, EvokedProtocol b) => a.Verdict is null == b.Verdict is null && a.Rule.Conditions.SequenceEqual(b.Rule.Conditions)
            && a.Rule.EffectsNeeded == b.Rule.EffectsNeeded && a.Permutation.Alpha == b.Permutation.Alpha,
        (ErpProtocol a, ErpProtocol b) => Scale(a) == Scale(b),
        (DcProtocol a, DcProtocol b) => Measures(a) == Measures(b),
        _ => false,
    };

    private static (double, double, double, double, double, CointegrationSettings) Scale(ErpProtocol protocol) => (
        protocol.Average.RateHz, protocol.Average.FromSeconds, protocol.Average.ToSeconds, protocol.Average.BandPassHz[0], protocol.Average.BandPassHz[1],
        protocol.Cointegration with { Checks = null });

    /// <summary>Versions that only know other markers measure alike.</summary>
    private static string Measures(DcProtocol protocol) => Json.Write(
        new object?[] { protocol.Conditioning.Reference, protocol.Shifts with { Markers = [] }, protocol.Lateralisation with { Markers = [] } });
}
