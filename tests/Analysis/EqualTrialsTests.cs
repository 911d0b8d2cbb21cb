using Lims.Acquisition.Core.Formats;
using Lims.Acquisition.Core.Recordings;
using Lims.Cointegration.Core;
using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Contracts.Trail;
using Lims.Offline;
using Lims.Preprocessing.Core;
using Lims.Signals;
using Lims.Statistics.Core.Studies;

namespace Lims.Tests.Analysis;

/// <summary>The same real EEG as a visit of 42 trials, exposed, and as one of 20, off.</summary>
public class EqualTrialsTests
{
    private static readonly FrozenProtocol Visual = Edited(
        "rf-erp-2010", ("Fp1, F3, C5, C3, Fp2, F4, C6, C4, O1, O2, P4, P3, Pz, Cz, Fz", "F3, C3, F4, C4, O1, O2, P4, P3, Pz, Cz, Fz"),
        ("marker: cue", "marker: square"), ("largestMicrovolts: 75", "largestMicrovolts: 500"), ("largestEogMicrovolts: 100", "largestEogMicrovolts: 1000"));

    private static readonly Lazy<List<StudyEntry>> Visits = new(() =>
    {
        var blobs = new MemoryBlobs();
        var recording = Sealing.Seal(RecordingFiles.Open(RealData("evoked/visual.edf")), blobs);
        var cues = blobs.ReadJson<List<Marker>>(recording.Signals.Markers).Where(marker => marker.Label == "square").Skip(2).ToList();
        StudyEntry Visit(int person, string exposure, int trials)
        {
            var signals = recording.Signals with { Markers = blobs.PutJson(cues.GetRange(15 * person, trials)) };
            var averaged = Preparation.Run(new(new(recording.Hash, Visual, new()), signals, 1), blobs).OfType<ErpAveraged>().Single();
            var found = Factors.Run(averaged, blobs).ToList();
            return StudyTests.Entry($"S{person}", null, exposure, found.OfType<FactorsComputed>().Single().Factors) with
            {
                Detail = new(null, [], null, averaged.Trials.Count, found.OfType<FactorsChecked>().Single()),
            };
        }
        return [.. Enumerable.Range(0, 3).SelectMany(person => new[] { Visit(person, "900 MHz", 42), Visit(person, "off", 20) })];
    });

    private static ErpProtocol Protocol => (ErpProtocol)Visual.Settings();

    [Fact]
    public void With_all_their_trials_the_visits_differ() =>
        Assert.Contains(PairedVisits.Differences(Visits.Value, null), person => Math.Abs(person.Value) > 0.05);

    [Fact]
    public void At_equal_numbers_of_trials_there_is_no_contrast()
    {
        var contrast = FactorResults.OverPeople(Protocol, Visits.Value, 0.05).Contrast!;
        Assert.Equal((3, 0, 1), (contrast.People, contrast.Difference, contrast.P));
    }

    [Fact]
    public void The_tables_are_at_equal_numbers_too()
    {
        var groups = FactorResults.Tables(Protocol, Visits.Value).Factors!.Groups;
        Assert.Equal(groups[0].Mean, groups[1].Mean, 1e-12);
    }

    [Fact]
    public void Visits_that_cannot_be_made_equal_are_not_compared()
    {
        var asReleased = Visits.Value.ConvertAll(entry => entry with { Detail = entry.Detail! with { Checks = null } });
        var found = FactorResults.OverPeople(Protocol, asReleased, 0.05);
        Assert.Null(found.P);
        Assert.Contains("unequal numbers of trials: S0, S1 and S2", found.Summary);
        Assert.Empty(FactorResults.Tables(Protocol, asReleased).Factors!.Paired);
    }

    [Fact]
    public void Shifted_cues_leave_no_evoked_response_in_the_average()
    {
        using var analysis = LocalAnalysis.Run(RecordingFiles.Open(RealData("evoked/visual.edf")), Visual, new());
        var averaged = analysis.History.Own.Latest<ErpAveraged>()!;
        var (averages, last) = (analysis.Blobs.ReadArray(averaged.Others!.Averages), averaged.Others.Steps.Count - 1);
        const int Cz = 9;
        Assert.Equal(averaged.Trials.Count, averaged.Others.ShiftedTrials);
        Assert.InRange(Sums.Rms(averages.Row(last + 3, Cz)) / Sums.Rms(averages.Row(last, Cz)), 0.05, 0.5);
    }
}
