namespace Lims.RigControl.Core.Sessions;

/// <summary>
/// What each trial of a visit is. The journal numbers runs and their trials from 1, and calls a run a block; only this says what they hold.
/// </summary>
/// <param name="Runs">For each trial of each run, its index in <paramref name="Blocks"/>.</param>
internal sealed record Lineup(IReadOnlyList<DesignedBlock> Blocks, IReadOnlyList<int[]> Runs)
{
    public static Lineup OneAfterAnother(IReadOnlyList<DesignedBlock> blocks) =>
        new(blocks, [.. blocks.Select((block, index) => Enumerable.Repeat(index, block.Trials).ToArray())]);

    /// <summary>The place of a trial's block among <see cref="Blocks"/>, from 1.</summary>
    public int PlaceOf(int run, int trial) => Runs[run - 1][trial - 1] + 1;

    public DesignedBlock BlockOf(int run, int trial) => Blocks[PlaceOf(run, trial) - 1];
}
