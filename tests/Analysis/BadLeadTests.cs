using Lims.Bench;
using Lims.Contracts.Events;
using Lims.Contracts.Trail;

namespace Lims.Tests.Analysis;

public class BadLeadTests : WithScratch
{
    private readonly Terminal lims = new();

    private static List<IEvent?> Analyse(Action<double[][], int[]> spoil)
    {
        var person = new RestingPerson(RealData("rest/person-01.edf"), Recordings.Quick);
        var onsets = person.Onsets(30, new(1));
        var leads = person.Eeg.Planted(ResponseKind.Wave, 1, onsets, new(1));
        spoil(leads, Array.ConvertAll(onsets, time => (int)(time * person.RateHz)));
        return person.Analyse(leads, onsets);
    }

    [Theory, InlineData(0, LeadFault.Flat), InlineData(12, LeadFault.Noisy)]
    public void A_dead_or_noisy_lead_is_left_out_and_named(double gain, LeadFault fault)
    {
        var verdict = Assert.IsType<VerdictReached>(Analyse((leads, _) => leads[3] = Array.ConvertAll(leads[3], value => gain * value))[^1]);
        Assert.Equal([("C4", fault)], verdict.LeadsLeftOut!.Select(left => (left.Lead, left.Fault)));
        Assert.True(verdict.Response);
        Assert.Contains("C4", verdict.Sentence());
    }

    [Theory, InlineData(0.5), InlineData(5.5)]
    public void The_rule_is_the_same_whether_the_stimulus_or_the_control_is_spoiled(double seconds)
    {
        var decisions = Analyse((leads, onsets) => Array.ForEach(onsets, onset => leads[1].AsSpan(onset + (int)(256 * seconds), 40).Fill(400)));
        Assert.Equal(("O2", 1), decisions.OfType<LeadLeftOut>().Select(left => (left.Lead, left.Share)).Single());
    }

    [Fact]
    public void Too_few_leads_are_a_refusal() => Assert.Contains(
        "2 usable leads where 3 are needed", Assert.IsType<AnalysisFailed>(Analyse((leads, _) => Array.ForEach(leads[..4], Array.Clear))[^1]).Reason);

    [Fact]
    public void Blinks_in_most_trials_cost_the_published_method_and_not_the_verdict()
    {
        var decisions = Analyse((leads, onsets) =>
        {
            foreach (var (lead, onset) in leads.SelectMany(lead => onsets[5..].Select(onset => (lead, onset)))) lead.AsSpan(onset + 1300, 20).Fill(600);
        });
        Assert.Empty(decisions.OfType<LeadLeftOut>());
        Assert.Contains("no-published-method", decisions.OfType<WarningRaised>().Select(raised => raised.Warning.Kind));
        Assert.All(decisions.OfType<FamiliesTested>(), tested => Assert.Equal((30, 2), (tested.Trials, tested.Families.Count)));
    }

    [Fact]
    public async Task A_lead_that_is_marked_on_the_command_line_is_left_out_and_a_typo_is_refused()
    {
        string[] command = ["analyze", Recordings.Simulate(Scratch["a.edf"], new()), "--protocol", "electric-2009", "--bad-lead"];
        Assert.Equal("[\"P3\"]", (await lims.Json([.. command, "p3"]))["leadsLeftOut"]!.ToJsonString());
        Assert.Contains("no lead", await lims.Refused([.. command, "P33"]));
    }

    [Fact]
    public async Task The_terminal_names_each_lost_trial_and_warns_of_many()
    {
        await File.WriteAllTextAsync(Scratch["strict.yaml"], Edited("electric-2009", ("SpanMicrovolts: 200", "SpanMicrovolts: 66")).Source, Cancel);
        var file = Recordings.Simulate(Scratch["a.edf"], new(), 30);
        var printed = await lims.Run("analyze", file, "--protocol", Scratch["strict.yaml"]);
        Assert.Matches("trials rejected\n  at [0-9]+ s: .. spans [0-9.]+ µV", printed.Out);
        Assert.Matches("field-on lost [0-9]+ of its 30 trials", printed.Out + printed.Error);
    }

    [Fact]
    public void Without_the_leads_at_the_back_of_the_head_a_null_result_rules_out_less_of_a_wave()
    {
        var person = new RestingPerson(RealData("rest/person-01.edf"), Recordings.Quick);
        double Bound(double[][] leads) => person.Verdict(leads, person.Onsets(40, new(1))).Sensitivity!.Bounds[(int)ResponseKind.Wave].Strength!.Value;
        var dead = new double[person.Eeg.Values[0].Length];
        Assert.InRange(Bound([dead, dead, .. person.Eeg.Values[2..]]) / Bound(person.Eeg.Values), 1.05, 4);
    }
}
