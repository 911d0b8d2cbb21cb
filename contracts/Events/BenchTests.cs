using Lims.Contracts.Trail;

namespace Lims.Contracts.Events;

/// <summary>One figure of a bench test. Without a value it was not tested; without a limit it is only reported.</summary>
public sealed record BenchFigure(string Channel, string What, double? Value, string Unit, double? Limit = null, bool? Passed = null);

public enum BenchKind { Electrodes, Amplifier }

/// <summary>The figures are as the operator's own program measured them, from the file with this hash.</summary>
[Event("bench-tested")]
public sealed record BenchTested(BenchKind Kind, string FileHash, bool Simulated, IReadOnlyList<BenchFigure> Figures) : IEvent
{
    public string Sentence() =>
        $"Tested the {Kind.Name()} on the bench{(Simulated ? " (simulated)" : "")}: {Words.Count(Figures.Count(f => f.Value is not null), "figure")}, "
        + $"{Figures.Count(f => f.Passed == false)} out of limits, {Figures.Count(f => f.Value is null)} not tested.";
}
