using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Signals;
using Lims.Statistics.Core.Studies;

namespace Lims.Bench;

/// <summary>The error rates of the test over people, in studies that are drawn from resting EEG. It is seeded.</summary>
/// <param name="placements">How often each person's recording is analysed, as two blocks of 20 trials that follow one another.</param>
internal sealed class PeopleBench(IReadOnlyList<RestingPerson> people, int placements)
{
    private const int Trials = 40, Studies = 2000;
    private const double Alpha = 0.05;

    private readonly SplitMix64 random = new(1);

    /// <summary>The p of each stimulus, in the earlier block and in the later one.</summary>
    public sealed record Blocks(double[] Earlier, double[] Later);

    public List<VerdictBench.Share> All()
    {
        (string Name, List<List<Blocks>> Pool)[] nulls =
        [
            ("no response", InBoth(ResponseKind.Burst, 0)),
            ("a burst of 0.5 in both", InBoth(ResponseKind.Burst, 0.5)),
            ("an alpha drop of 0.3 in both", InBoth(ResponseKind.AlphaDrop, 0.3)),
        ];
        (string Name, bool? FieldFirst)[] orders = [("order drawn", null), ("field first", true), ("sham first", false)];
        return
        [
            .. nulls.SelectMany(_ => orders, (one, order) => Rate($"{one.Name}, {order.Name}", one.Pool, order.FieldFirst)),
            Rate("an alpha drop of 0.2 in the field alone", InFirst(ResponseKind.AlphaDrop, 0.2), fieldFirst: true),
        ];
    }

    public List<List<Blocks>> InBoth(ResponseKind kind, double strength) => Pool(kind, strength, Trials);

    public List<List<Blocks>> InFirst(ResponseKind kind, double strength) => Pool(kind, strength, Trials / 2);

    /// <summary>The share of studies that are significant. Each has every person once, at a placement that is drawn.</summary>
    /// <param name="fieldFirst">Null to draw it for each person, as the rig does.</param>
    public VerdictBench.Share Rate(string name, List<List<Blocks>> pool, bool? fieldFirst)
    {
        IEnumerable<FieldAndSham> Draw(List<Blocks> own)
        {
            var (earlier, later) = own[(int)(random.Uniform() * own.Count)];
            var (field, sham) = fieldFirst ?? random.Uniform() < 0.5 ? (earlier, later) : (later, earlier);
            return [new("", Epoch.Onset, field[0], [sham[0]]), new("", Epoch.Offset, field[1], [sham[1]])];
        }
        return new(name, Enumerable.Range(0, Studies).Count(_ => OverPeople.Tests(pool.ConvertAll(Draw)).Exists(test => test.AdjustedP <= Alpha)), Studies);
    }

    private List<List<Blocks>> Pool(ResponseKind kind, double strength, int planted) =>
        [.. people.Select(person => Enumerable.Range(0, placements).Select(_ => Analyse(person, kind, strength, planted)).ToList())];

    private Blocks Analyse(RestingPerson person, ResponseKind kind, double strength, int planted)
    {
        var onsets = person.Onsets(Trials, random);
        var decisions = person.Analyse(person.Eeg.Planted(kind, strength, onsets[..planted], random), onsets[..(Trials / 2)], onsets[(Trials / 2)..]);
        var p = decisions.OfType<FamiliesTested>().ToLookup(test => test.Comparison.Block, test => test.P);
        return new([.. p["field-on"]], [.. p["sham-on"]]);
    }
}
