using Lims.Acquisition.Core.Formats;
using Lims.Acquisition.Core.Recordings;
using Lims.Bench;
using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Reporting.Core.Verdicts;
using Lims.Signals;
using Lims.Simulators.Heads;

namespace Lims.Tests.Analysis;

public class VerdictTests : WithScratch
{
    /// <summary>Each person's first null result gives the bounds of all three kinds.</summary>
    private static readonly Lazy<List<(RestingPerson Person, IReadOnlyList<ResponseBound> Bounds)>> StatedBounds = new(() =>
    {
        var random = new SplitMix64(2);
        return [.. Recordings.Resting.Value.Select(person => (person, FirstBounds(person)))];

        IReadOnlyList<ResponseBound> FirstBounds(RestingPerson person) => Enumerable.Range(0, 9)
            .Select(_ => person.Verdict(person.Eeg.Values, person.Onsets(40, random)).Sensitivity)
            .First(bounds => bounds is not null)!.Bounds;
    });

    private static RestingPerson Person(FrozenProtocol? protocol = null) => new(RealData("rest/person-01.edf"), protocol ?? Recordings.Quick);

    [Theory, InlineData(ResponseKind.Wave, 0.5), InlineData(ResponseKind.Burst, 0.5), InlineData(ResponseKind.AlphaDrop, 0.3)]
    public void Each_kind_of_response_is_found_in_three_of_four_people_with_40_trials(ResponseKind kind, double strength)
    {
        var random = new SplitMix64(1);
        var found = Recordings.Resting.Value.Count(person =>
            person.Onsets(40, random) is var onsets && person.Verdict(person.Eeg.Planted(kind, strength, onsets, random), onsets).Response);
        Assert.InRange(found, 9, 12);
    }

    [Theory]
    [InlineData(1.5, 0.0, VerdictOutcome.BeyondSham, true, "stronger than in the sham")]
    [InlineData(1.5, null, VerdictOutcome.Response, true, "There is no sham")]
    [InlineData(1.5, 1.5, VerdictOutcome.AlsoInSham, false, "in the sham too")]
    [InlineData(0, 1.5, VerdictOutcome.None, false, "No response was found")]
    public void The_field_is_set_against_the_sham(double inField, double? inSham, VerdictOutcome outcome, bool isResponse, string words)
    {
        var person = Person();
        var onsets = person.Onsets(40, new(1));
        var (field, sham) = (onsets.Where((_, trial) => trial % 2 == 0).ToList(), onsets.Where((_, trial) => trial % 2 == 1).ToList());
        var ofField = person.Eeg.Planted(ResponseKind.Wave, inField, field, new(2));
        var ofSham = person.Eeg.Planted(ResponseKind.Wave, inSham ?? 0, sham, new(2));
        double[][] both = [.. person.Eeg.Values.Select((lead, index) => lead.Select((eeg, i) => ofField[index][i] + ofSham[index][i] - eeg).ToArray())];

        var verdict = person.Verdict(both, field, inSham is null ? null : sham);
        Assert.Equal((outcome, isResponse), (verdict.Outcome, verdict.Response));
        Assert.Contains(words, verdict.Sentence());
        Assert.Equal(inSham > 0, verdict.Warnings.Any(warning => warning.Kind == "sham-significant"));
        Assert.Equal(outcome == VerdictOutcome.None, verdict.Sensitivity is not null);
    }

    [Fact]
    public void A_null_result_of_fewer_trials_rules_out_less()
    {
        var person = Person();
        var onsets = person.Onsets(40, new(1));
        var (few, many) = (person.Verdict(person.Eeg.Values, onsets[..11]), person.Verdict(person.Eeg.Values, onsets));
        Assert.All(
            few.Sensitivity!.Bounds.Zip(many.Sensitivity!.Bounds), pair => Assert.InRange(pair.First.Strength!.Value / pair.Second.Strength!.Value, 1.3, 6));
        Assert.Matches("an evoked wave of [0-9.]+ µV", many.Sentence());
    }

    [Theory, InlineData(ResponseKind.Wave), InlineData(ResponseKind.Burst), InlineData(ResponseKind.AlphaDrop)]
    public void A_response_at_its_stated_bound_is_mostly_found_and_one_of_half_that_mostly_missed(ResponseKind kind)
    {
        var random = new SplitMix64(1);
        var found = StatedBounds.Value.SelectMany(stated =>
        {
            var (person, bound) = (stated.Person, stated.Bounds[(int)kind].Strength!.Value);
            bool IsFound(double strength) =>
                person.Onsets(40, random) is var onsets && person.Verdict(person.Eeg.Planted(kind, strength, onsets, random), onsets).Response;
            return Enumerable.Range(0, 2).Select(_ => (AtBound: IsFound(bound), AtHalf: IsFound(bound / 2)));
        }).ToList();
        Assert.InRange(found.Count(one => one.AtBound), 15, 23);
        Assert.InRange(found.Count(one => one.AtHalf), 0, 11);
    }

    [Fact]
    public void The_interval_of_a_responses_size_holds_what_was_planted()
    {
        var person = Person();
        var onsets = person.Onsets(40, new(1));
        var leads = Array.ConvertAll(person.Eeg.Values, lead => lead.ToArray());
        foreach (var first in onsets.Select(time => (int)Math.Round(time * 256)))
        {
            for (var i = 0; i < 256; i++) leads[2][first + i] += 20 * Math.Sin(Math.Tau * 7.5 * i / 256);
        }

        var size = person.Analyse(leads, onsets).OfType<ResponseSized>().Single(sized => sized.Comparison.Stimulus == Epoch.Onset);
        Assert.Equal((Family.Waveform, "C3", 7.5), (size.Family, size.Lead, size.Hz));
        Assert.InRange(20, size.Low, size.High);
        Assert.InRange(size.High - size.Low, 1, 12);
    }

    [Fact]
    public void A_true_visual_response_is_found_from_its_first_20_regular_trials()
    {
        var protocol = Edited("electric-2009", ("offsetSeconds: 2", "offsetSeconds: 1"), ("controlSeconds: 5", "controlSeconds: 2"));
        var blobs = new MemoryBlobs();
        var markers = blobs.ReadJson<List<Marker>>(Sealing.Seal(RecordingFiles.Open(RealData("evoked/visual.edf")), blobs).Signals.Markers);
        var person = new RestingPerson(RealData("evoked/visual.edf"), protocol);
        var decisions = person.Analyse(person.Eeg.Values, markers.Where(marker => marker.Label == "square").Skip(1).Take(20).Select(marker => marker.Time));
        Assert.Equal([2], decisions.OfType<ControlsChosen>().Single().Seconds);
        Assert.InRange(decisions.OfType<VerdictReached>().Single().Findings[0].AdjustedP, 0, 0.01);
    }

    [Fact]
    public void Without_the_verdict_section_recurrence_alone_decides_and_the_published_method_is_the_same()
    {
        var file = Recordings.Simulate(Scratch["a.edf"], new() { FieldResponse = 60 });
        var (with, without) = (Recordings.Analyse(file), Recordings.Analyse(file, Recordings.RecurrenceAlone(Recordings.Electric)));
        var (onset, alone) = (with.Blocks[0].Stimuli["onset"], without.Blocks[0].Stimuli["onset"]);
        Assert.Equal((null, null), (without.Outcome, alone.VerdictP));
        Assert.Equal(2 * alone.PermutationP, alone.AdjustedP);
        Assert.Equal((alone.Mass, alone.Tests, Json.Write(alone.Effects)), (onset.Mass, onset.Tests, Json.Write(onset.Effects)));
        Assert.Equal(onset.PermutationP, onset.Families![Family.Recurrence].P);
    }

    [Theory]
    [InlineData(ResponseKind.Wave, Family.Waveform, false), InlineData(ResponseKind.Burst, Family.Power, true)]
    [InlineData(ResponseKind.AlphaDrop, Family.Power, true)]
    public void The_simulator_plants_each_kind(ResponseKind kind, Family family, bool isNotInTheAverage)
    {
        var head = new HeadSettings { ResponseKind = kind, FieldResponse = kind == ResponseKind.AlphaDrop ? 80 : 20 };
        var onset = Recordings.Analyse(Recordings.Simulate(Scratch["a.edf"], head, 40), Recordings.Quick).Blocks[0].Stimuli["onset"];
        Assert.Equal((VerdictOutcome.BeyondSham, family, isNotInTheAverage), (onset.Outcome, onset.Size!.Family, onset.Nonlinear));
    }

    [Fact]
    public void What_speaks_against_a_response_stands_in_its_sentence()
    {
        Finding Found(Epoch stimulus, VerdictOutcome outcome) =>
            new(new("field-on", stimulus), 0.001, 0.002, true, false) { Outcome = outcome, BeyondShamP = 0.3 };
        Finding[] findings = [Found(Epoch.Onset, VerdictOutcome.AlsoInSham), Found(Epoch.Offset, VerdictOutcome.Response)];
        var verdict = new VerdictReached(true, 0.05, findings, [new("sham-significant", "")]) { Outcome = VerdictOutcome.Response };
        Assert.Contains("field-on onset is in the sham too", verdict.Sentence());
        var stronger = verdict with { Findings = [Found(Epoch.Onset, VerdictOutcome.BeyondSham)], Outcome = VerdictOutcome.BeyondSham };
        Assert.Contains("drift over minutes could explain", stronger.Sentence());
        Assert.Equal("But the subject sensed something, which could explain it.", Doubts.Of(verdict, [new("sensed", "A hum.")]));
        Assert.Null(Doubts.Of(verdict with { Response = false }, [new("sensed", "A hum.")]));
    }
}
