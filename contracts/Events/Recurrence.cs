using Lims.Contracts.Protocols;
using Lims.Contracts.Trail;

namespace Lims.Contracts.Events;

/// <summary>Smoothed %R and %D of one block: an array [condition, lead, trial, epoch, point] over the whole epoch.</summary>
public sealed record BlockSeries(PreparedBlock Block, BlobRef Series);

/// <summary>The recurrent pairs above the diagonal of one whole epoch, each as <c>i × Vectors + j</c>.</summary>
public sealed record RecurrencePlot(string Block, int Trial, string Lead, Epoch Epoch, int Vectors, IReadOnlyList<int> Pairs);

/// <summary><paramref name="Plots"/> is a JSON list of <see cref="RecurrencePlot"/>.</summary>
[Event("recurrence-computed")]
public sealed record RecurrenceComputed(AnalysisPlan Plan, IReadOnlyList<BlockSeries> Blocks, long Windows, BlobRef Plots) : IEvent
{
    /// <summary>Preprocessing's, passed on.</summary>
    public VerdictInputs? Verdict { get; init; }

    public string Sentence() => $"Computed %R and %D in {Words.Count(Windows, "window")}.";
}
