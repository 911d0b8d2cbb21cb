using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Trail;
using Lims.Reporting.Core.Pages;

namespace Lims.Reporting.Core.Results;

/// <summary>One rig's phantom runs under one protocol, as they stand when a report is drawn.</summary>
/// <param name="ofRig">Events of the rig's stream.</param>
internal sealed class PhantomRecord(string rig, string protocolHash, IEnumerable<TrailEvent> ofRig)
{
    private readonly List<(TrailEvent Envelope, PhantomRunKept Data)> runs = [.. ofRig.OrderBy(e => e.Position).WithEnvelopes<PhantomRunKept>()
        .Where(run => run.Data.ProtocolHash == protocolHash && run.Data.Responded is not null)];

    /// <summary>What must stand above a result; null unless the latest run showed a response.</summary>
    public string? Banner => runs is [.., (_, { Responded: true })]
        ? $"The latest phantom run on rig {rig} showed a response, so the apparatus alone can make one."
        : null;

    /// <summary>Null for an import, and for a phantom run itself.</summary>
    public static string? RigOf(AnalysisHistory history) => history.OfSession.Latest<SessionStarted>() is { Phantom: not true } started ? started.Rig : null;

    /// <param name="read">Gives a stream's events.</param>
    public static PhantomRecord? Of(AnalysisHistory history, Func<string, IEnumerable<TrailEvent>> read) =>
        RigOf(history) is { } rig ? new(rig, history.OfSession.Latest<SessionStarted>()!.Protocol.Hash, read(Streams.Rig(rig))) : null;

    public static Html Section(IReadOnlyList<PhantomRecord> rigs) => Html.Of($"""
        <h2>Phantom runs</h2>
        {(rigs.Count == 0
            ? Html.Of($"<p>None is on record for an imported recording, so nothing shows what the apparatus alone would give.</p>")
            : Html.Of($"{rigs.Select(one => Html.Of($"<p>{one.Citation()}</p>"))}"))}
        """);

    // Every run is counted, since someone could repeat a run until it is clean.
    private string Citation() => runs is not [.., var (envelope, latest)]
        ? $"Rig {rig} has no phantom run under this protocol, so nothing shows what the apparatus alone would give."
        : $"The latest on rig {rig} under this protocol, on {envelope.At:yyyy-MM-dd} at {Words.List(latest.Levels.Select(level => $"{level}"))}, "
            + $"{latest.Finding} (analysis {latest.Analysis}). "
            + $"Of {Words.Count(runs.Count, "run")}, {runs.Count(run => run.Data.Responded is true)} showed one.";
}
