using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Signals;

namespace Lims.Bench;

/// <summary>The verdict's error rates on resting EEG, beyond what <c>lims calibrate</c> gives. Each is a share of recordings, and is seeded.</summary>
internal sealed class VerdictBench(IEnumerable<string> files, int trials, int repeats)
{
    // Fewer flips and repeats cost a little power, and change no error rate.
    public static readonly FrozenProtocol Quick = FrozenProtocol.From(Workload.Protocol.Source.Replace("flips: 9999", "flips: 1999"));
    private static readonly (string Name, Func<int, int, bool> IsField)[] Orders =
    [
        ("field first", (trial, count) => trial < count / 2),
        ("sham first", (trial, count) => trial >= count / 2),
        ("in turns", (trial, _) => trial % 2 == 0),
    ];

    private readonly List<RestingPerson> people = [.. files.Select(file => new RestingPerson(file, Quick))];
    private readonly SplitMix64 random = new(1);

    public sealed record Share(string Case, int Hits, int Of)
    {
        public double Rate { get; init; } = Math.Round((double)Hits / Of, 3);
    }

    /// <summary>False alarms for each size of spike, with the pickup, its frequency and the high-pass drawn anew for each recording.</summary>
    public List<Share> Artifacts(IEnumerable<double> spikes) =>
    [
        .. from isPhantom in (bool[])[false, true]
           from spike in spikes
           select Count($"{(isPhantom ? "phantom" : "head")}, spike of {spike} µV", person =>
           {
               var onsets = person.Onsets(trials, random);
               var pickup = spike == 0 ? 0 : 200 * Math.Pow(0.01, random.Uniform());
               var rig = new RigTraces(spike, pickup, 59.7 + (0.6 * random.Uniform()), 0.1 + (1.5 * random.Uniform()));
               return person.Verdict(rig.AddTo(isPhantom ? person.Phantom(random) : person.Eeg.Values, person.RateHz, onsets), onsets).Response;
           }),
    ];

    /// <summary>How often a response is found at the bound that a null result stated for that person, and at half of it, on other trial grids.</summary>
    public List<Share> Bounds()
    {
        var stated = people.ToDictionary(person => person, person => Enumerable.Range(0, 20)
            .Select(_ => person.Verdict(person.Eeg.Values, person.Onsets(trials, random)).Sensitivity).First(bounds => bounds is not null)!.Bounds);
        return
        [
            .. from kind in Enum.GetValues<ResponseKind>()
               from share in (double[])[1, 0.5]
               select Count($"{kind.Name()} at {share} of its bound", person => stated[person][(int)kind].Strength is { } bound
                   ? person.Verdict(Plant(person, kind, share * bound, out var onsets), onsets).Response
                   : null),
        ];
    }

    /// <summary>How often a response that is the same in field and sham, each with half of the trials, counts as one to the field.</summary>
    public List<Share> SameInSham() =>
    [
        .. from kind in Enum.GetValues<ResponseKind>()
           from order in Orders
           select Count($"{kind.Name()} in both, {order.Name}", person =>
           {
               var planted = Plant(person, kind, kind == ResponseKind.AlphaDrop ? 0.8 : 1.5, out var onsets);
               var isField = onsets.Index().ToLookup(onset => order.IsField(onset.Index, trials), onset => onset.Item);
               return person.Verdict(planted, isField[true], isField[false]).Response;
           }),
    ];

    private double[][] Plant(RestingPerson person, ResponseKind kind, double strength, out double[] onsets) =>
        person.Eeg.Planted(kind, strength, onsets = person.Onsets(trials, random), random);

    private Share Count(string name, Func<RestingPerson, bool?> happens)
    {
        var outcomes = people.SelectMany(person => Enumerable.Range(0, repeats).Select(_ => happens(person))).OfType<bool>().ToList();
        return new(name, outcomes.Count(hit => hit), Math.Max(outcomes.Count, 1));
    }
}
