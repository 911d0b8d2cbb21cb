using Lims.Contracts.Events;
using Lims.Signals;

namespace Lims.Statistics.Core.Families;

/// <summary>The recurrence family of one comparison, as the published method's tests leave it.</summary>
/// <param name="Masses">Under the block's flips.</param>
/// <param name="Differences">[condition and lead, tested point, clean trial].</param>
/// <param name="Deciding">For each condition and lead, whether it counts.</param>
/// <param name="Curves">[condition, lead, curve, point]; null where nothing is to be measured on them.</param>
internal sealed record RecurrenceEvidence(PreparedBlock Block, double[] Masses, Tensor Differences, bool[] Deciding, Tensor? Curves)
{
    /// <summary>[feature, trial] over the chosen clean trials of each, side by side.</summary>
    public static Tensor Pooled(IReadOnlyList<(RecurrenceEvidence Evidence, int Trial)> trials)
    {
        var (deciding, points) = (trials[0].Evidence.Deciding, trials[0].Evidence.Differences.Shape[1]);
        var tests = Enumerable.Range(0, deciding.Length).Where(test => deciding[test]).ToList();
        var pooled = new Tensor(tests.Count * points, trials.Count);
        foreach (var (column, (evidence, trial)) in trials.Index())
        {
            var (values, own) = (evidence.Differences.Values, evidence.Differences.Shape[2]);
            for (var feature = 0; feature < tests.Count * points; feature++)
                pooled.Values[(feature * trials.Count) + column] = values[(((tests[feature / points] * points) + (feature % points)) * own) + trial];
        }
        return pooled;
    }
}
