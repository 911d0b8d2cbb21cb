using Lims.Acquisition.Core.Formats;
using Lims.Acquisition.Core.Recordings;
using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Reporting.Core.Studies;
using Lims.Signals;
using Lims.Statistics.Core.Studies;

namespace Lims.Offline;

/// <summary>A protocol's false alarms and power, from the resting EEG of several people.</summary>
internal sealed class RestingStudy(FrozenProtocol frozen, int placements, IReadOnlyList<Planted> responses)
{
    private const int MostFlips = 999;

    /// <summary>The first seconds are left to the filters.</summary>
    private const double RunInSeconds = 2;

    private static readonly int[] TrialCounts = [10, 20, 30, 40, 60, 80, 120, 160, 240];

    private readonly EvokedProtocol protocol = EvokedProtocol.Of(frozen);
    private readonly List<Tried> tried = [];
    private readonly HashSet<string> people = [];
    private bool simulated;
    private int skipped;

    private sealed record Tried(int Person, Planted? Planted, int Trials, List<TrialDecision> Decisions);

    private int Flips => Math.Min(MostFlips, protocol.Permutation.Flips);

    /// <summary>Tries the protocol on one person's recording, and returns how many people there are now.</summary>
    public int Add(RecordingFile file, Action<double> progress)
    {
        var blobs = new MemoryBlobs();
        var recording = Sealing.Seal(file, blobs);
        if (!people.Add(recording.Hash)) throw new RefusedException("The recording was given twice, and would count as two people.");
        simulated |= recording.Signals.Simulated;
        var (resting, every) = (new RestingTrials(frozen, recording, blobs), protocol.TrialSeconds);
        var earliest = RunInSeconds - Math.Min(0, protocol.Epochs.All.Min(protocol.Epochs.StartOf));
        for (var placement = 0; placement < placements; placement++)
        {
            progress((double)placement / placements);
            foreach (var planted in responses.Prepend(null)) Try(resting, every, earliest + (every * placement / placements), planted);
        }
        return people.Count;
    }

    public ProtocolCalibration Rates()
    {
        var (idle, alpha) = (tried.FindAll(one => one.Planted is null), protocol.Permutation.Alpha);
        if (idle.Count == 0)
            throw new RefusedException($"No file has the {protocol.Rejection.TrialsNeeded} clean trials that the protocol needs; give longer recordings.");
        var power = tried.Where(one => one.Planted is not null).GroupBy(one => (one.Planted!.Kind, one.Planted.Size, one.Trials)).OrderBy(same => same.Key)
            .Select(same => new Power(
                same.Key.Size, same.Key.Trials, RateOf(same, d => [RestingTrials.IsResponse(d, alpha, stimulus: 0)]), RateOf(same, d => [d[0].RuleMet]),
                same.Key.Kind, ByFamily(same, d => [d[0]]))).ToList();
        return new(
            protocol.Name, people.Count, placements, Flips, alpha, simulated,
            PublishedRule: RateOf(idle, d => d.Select(one => one.RuleMet)),
            SingleTest: RateOf(idle, d => d.SelectMany(one => one.Tests)),
            CalibratedP: RateOf(idle, d => d.Select(one => one.P <= alpha)),
            Verdict: RateOf(idle, d => [RestingTrials.IsResponse(d, alpha)]),
            Power: power.FindAll(one => one.Kind == ResponseKind.Burst),
            Notes: [.. Notes(idle)],
            VerdictP: RateOf(idle, d => d.Select(one => one.VerdictP <= alpha)),
            Families: ByFamily(idle, d => d),
            Responses: power);
    }

    /// <summary>A family that took no part has found nothing.</summary>
    private Dictionary<Family, Rate> ByFamily(IEnumerable<Tried> some, Func<List<TrialDecision>, IEnumerable<TrialDecision>> counted) =>
        (protocol.Verdict is null ? [Family.Recurrence] : Enum.GetValues<Family>()).ToDictionary(
            family => family,
            family => RateOf(some, d => counted(d).Select(one => one.Families.GetValueOrDefault(family, 1) <= protocol.Permutation.Alpha)));

    private static Rate RateOf(IEnumerable<Tried> tried, Func<List<TrialDecision>, IEnumerable<bool>> hits)
    {
        var rate = PersonRate.Of(tried.SelectMany(one => hits(one.Decisions).Select(hit => (one.Person, hit))));
        return new(rate.Hits, rate.Decisions, rate.Rate, rate.Low, rate.High);
    }

    private void Try(RestingTrials resting, double every, double first, Planted? planted)
    {
        if (resting.Lay(every, first, planted) is not var (usable, decide))
        {
            skipped++;
            return;
        }
        foreach (var trials in planted is null ? [usable] : TrialCounts.Where(count => count <= usable))
            tried.Add(new(people.Count, planted, trials, decide(trials, Flips)));
    }

    private IEnumerable<string> Notes(List<Tried> idle)
    {
        var (fewest, most) = (idle.Min(one => one.Trials), idle.Max(one => one.Trials));
        yield return $"False alarms are per stimulus, on {fewest} to {most} trials; the verdict is per recording. Each test used {Flips} flips.";
        yield return "Responses are planted after the onset. A size is their rms as a share of the EEG's, or the share of the alpha amplitude that goes.";
        yield return "A family finds a response with its own p, before any correction; the verdict allows for all families and stimuli.";
        yield return "Power for more trials needs longer recordings.";
        yield return people.Count > 1 ? "Intervals treat each file as one person." : "One file gives no interval, since people differ.";
        if (skipped > 0) yield return $"{Words.Count(skipped, "placement")} had too few clean trials.";
    }
}
