using System.Text.Json.Nodes;
using CsCheck;
using Lims.Bench;
using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Statistics.Core.Studies;
using MathNet.Numerics.Distributions;

namespace Lims.Tests.Analysis;

public class PeopleTests
{
    private static readonly JsonNode Outside = Expected("people.json");
    private static readonly EvokedProtocol Protocol = EvokedProtocol.Of(Recordings.Electric);
    private static readonly string[] Strengths = ["27 V/m rms", "250 V/m rms", "1000 V/m rms"];

    private static PeopleResult Run(string name)
    {
        var (field, sham) = (Outside[name]!["field"]!, Outside[name]!["sham"]!);
        var entries = field.Items().Select((own, person) => Made.Entry($"S{person}",
        [
            .. from strength in Enumerable.Range(0, 3)
               from stimulus in Enumerable.Range(0, 2)
               select new FieldAndSham(
                   Strengths[strength], Protocol.Epochs.Stimuli[stimulus], (double)own[strength]![stimulus]!, [(double)sham[person]![strength]![stimulus]!]),
        ]));
        return OverPeople.Run(Protocol, [.. entries], 0.05);
    }

    [Theory, InlineData("exact", 1e-12), InlineData("drawn", 0.005)]
    public void The_sign_flips_agree_with_scipy(string study, double tolerance) =>
        AssertClose(Outside[study]!["p"].Numbers(), Run(study).Tests.Select(test => test.P), tolerance);

    [Fact]
    public void The_headline_is_the_smallest_p_after_holms_correction()
    {
        var (found, holm) = (Run("exact"), Outside["exact"]!["holm"].Numbers());
        AssertClose([holm.Min(), .. holm], found.Tests.Select(test => test.AdjustedP).Prepend(found.P!.Value), 1e-11);
    }

    [Fact]
    public void The_interval_of_a_gain_agrees_with_scipy() =>
        AssertClose(Outside["exact"]!["interval"].Numbers(), [Run("exact").Tests[4].Low!.Value, Run("exact").Tests[4].High!.Value], 1e-9);

    [Fact]
    public void The_trend_within_people_agrees_with_scipy() =>
        AssertClose(Outside["exact"]!["trend"].Numbers(), [Run("exact").Trend!.Slope, Run("exact").Trend!.P], 1e-9);

    [Fact]
    public void The_trend_between_people_agrees_with_scipy()
    {
        var between = Outside["between"]!;
        var people = between["ranks"].Numbers().Zip(between["gains"].Numbers(), (rank, gain) =>
            new[] { Made.Entry("S", new FieldAndSham(Strengths[(int)rank], Epoch.Onset, Normal.CDF(0, 1, -gain), [])) });
        var trend = StrengthTrend.Of([.. people])!;
        Assert.False(trend.WithinPeople);
        Assert.Equal((double)between["p"]!, trend.P, 0.005);
    }

    [Fact]
    public void The_interval_of_a_count_agrees_with_statsmodels() => Assert.All(Outside["intervals"].Items().Select(row => row.Numbers()), row =>
    {
        var (low, high) = Prevalence.Interval((int)row[0], (int)row[1]);
        AssertClose(row[2..], [low, high], 1e-8);
    });

    [Fact]
    public void Prevalence_allows_for_false_alarms_and_its_upper_bound_for_the_power()
    {
        var people = Enumerable.Range(0, 20).Select(person => new[] { Made.Entry($"S{person}", person < 7 ? 0.001 : 0.5) });
        var (share, bounds) = Prevalence.Of([.. people], alpha: 0.05, power: 0.8);
        var count = Outside["intervals"]![1].Numbers();
        AssertClose([0.3 / 0.95, (count[2] - 0.05) / 0.95, (count[3] - 0.05) / 0.75], [share, bounds.Low, bounds.High!.Value], 1e-8);
    }

    [Fact]
    public void Agreement_between_visits_agrees_with_scipys_analysis_of_variance()
    {
        var visits = Outside["pairs"].Items().SelectMany((pair, person) => pair.Numbers().Select(gain => Made.Entry($"S{person}", Normal.CDF(0, 1, -gain))));
        var found = OverPeople.Run(Protocol, [.. visits], 0.05);
        Assert.Equal((11, 11), (found.People, found.Agreement!.Pairs));
        AssertClose(Outside["icc"].Numbers(), [found.Agreement.Correlation, found.Agreement.Low, found.Agreement.High], 1e-7);
    }

    [Fact]
    public void Visit_order_and_equivalence_agree_with_statsmodels()
    {
        var people = Outside["differences"].Numbers().Select((value, person) => new VisitDifference(value, person < (int)Outside["exposedFirst"]!));
        var contrast = PairedVisits.Examined("any", [.. people], margin: 0.05)!;
        var order = contrast.Order!;
        AssertClose(Outside["crossover"].Numbers(), [order.Difference!.Value, order.Period!.Value, order.P!.Value, order.PeriodP!.Value], 1e-10);
        Assert.Equal((double)Outside["equivalence"]!, contrast.Equivalence!.P, 1e-10);
    }

    [Fact]
    public void A_contrast_of_visits_that_all_came_in_one_order_says_so_in_its_headline() => Assert.Contains(
        "order of the visits", PairedVisits.Sentence(PairedVisits.Examined("any", [new(0.2, false), new(0.21, false), new(0.22, false)], null)!, 0.05));

    [Fact]
    public void Many_recordings_of_one_person_are_one_person()
    {
        var found = OverPeople.Run(Protocol, [.. Enumerable.Repeat(Made.Entry("S1", 0.0001), 30)], 0.05);
        Assert.Equal((1, 0.5), (found.People, found.P));
    }

    [Fact]
    public void Neither_names_nor_order_move_a_p() => Gen.Double[-3, 3].Array[1, 24].Seeded().Sample(
        gains => Randomisation.SignFlipP(gains, 999) == Randomisation.SignFlipP(gains.Reverse(), 999), iter: 100, threads: 1);

    [Theory, InlineData(0), InlineData(0.5)]
    public void Studies_of_resting_eeg_with_the_same_in_field_and_sham_raise_no_more_than_five_false_alarms_in_a_hundred(double burst)
    {
        var bench = new PeopleBench(Recordings.Resting.Value, placements: 1);
        Assert.InRange(bench.Rate("", bench.InBoth(ResponseKind.Burst, burst), fieldFirst: null).Rate, 0.02, 0.06);
    }

    [Fact]
    public void An_alpha_drop_of_a_fifth_in_12_people_is_found()
    {
        var bench = new PeopleBench(Recordings.Resting.Value, placements: 1);
        var people = bench.InFirst(ResponseKind.AlphaDrop, 0.2).Select((own, person) => Made.Entry(
            $"S{person}", new("", Epoch.Onset, own[0].Earlier[0], [own[0].Later[0]]), new("", Epoch.Offset, own[0].Earlier[1], [own[0].Later[1]])));
        Assert.InRange(OverPeople.Run(Protocol, [.. people], 0.05).P!.Value, 0, 0.05);
    }
}
