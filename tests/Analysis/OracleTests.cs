using System.Text.Json.Nodes;
using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Statistics.Core.Evoked;

namespace Lims.Tests.Analysis;

/// <summary>Real and synthetic recordings, against an independent implementation on MNE, SciPy and Numba, and against the printed tables.</summary>
public class OracleTests
{
    [Theory, InlineData("synthetic.jsonl"), InlineData("evoked/expected.jsonl")]
    public void Every_decision_equals_the_oracles(string answers) =>
        Assert.All(File.ReadLines(TestData(answers)).Select(line => JsonNode.Parse(line)!), expected =>
    {
        var words = expected["arguments"].Text().Split(' ');
        var layout = words.Length > 3 ? new TrialLayout(EverySeconds: double.Parse(words[4]), FirstSeconds: double.Parse(words[6])) : new();
        var result = JsonNode.Parse(Json.Write(Recordings.Analyse(TestData(words[0]), BuiltInProtocols.Named(words[2]), layout)))!;
        AssertContains(expected["blocks"], result["blocks"], "blocks");
    });

    private static void AssertContains(JsonNode? expected, JsonNode? actual, string key)
    {
        if (expected is JsonObject fields)
        {
            Assert.All(fields, field => Assert.True(actual!.AsObject().ContainsKey(field.Key), field.Key));
            foreach (var (name, value) in fields) AssertContains(value, actual![name], name);
        }
        else if (expected is JsonArray items)
        {
            Assert.Equal(items.Count, actual!.AsArray().Count);
            foreach (var (a, b) in items.Zip(actual.AsArray())) AssertContains(a, b, key);
        }
        else if (key is "permutationP" or "ruleChanceRate")
        {
            var p = (double)expected!;
            Assert.Equal(p, (double)actual!, 2e-4 + (4 * Math.Sqrt(2 * p * (1 - p) / 9999)));
        }
        else if (key == "mass") Assert.Equal((double)expected!, (double)actual!, 1e-6 * (1 + (double)expected!));
        else Assert.True(JsonNode.DeepEquals(expected, actual), $"{key}: {expected} is not {actual}");
    }

    [Fact]
    public void The_planted_onset_response_is_found_and_nothing_else()
    {
        var result = Recordings.Analyse(RealData("evoked/planted.edf"));
        var significant = result.Blocks.SelectMany(b => b.Stimuli.Where(s => s.Value.PermutationP <= 0.05).Select(s => (b.Label, s.Key, s.Value.Nonlinear)));
        Assert.Equal([("field-on", "onset", true)], significant);
        Assert.All(result.Warnings, warning => Assert.Equal("few-trials", warning.Kind));
    }

    [Fact]
    public void A_true_visual_response_is_found_with_a_users_own_protocol()
    {
        var protocol =
            Edited("electric-2009", ("offsetSeconds: 2", "offsetSeconds: 1"), ("controlSeconds: 5", "controlSeconds: 2"), ("field: field-on", "field: square"));
        var result = Recordings.Analyse(RealData("evoked/visual.edf"), protocol);
        Assert.Equal((true, 0.0001, false), (result.Response, result.Blocks[0].Stimuli["onset"].PermutationP, result.Blocks[0].Stimuli["onset"].Nonlinear));
        Assert.Empty(result.Warnings);
    }

    [Fact]
    public void Pickup_gives_a_warning_and_no_response()
    {
        var result = Recordings.Analyse(RealData("evoked/pickup.edf"));
        Assert.False(result.Response);
        Assert.Contains("200 µV", result.Warnings.Single(warning => warning.Kind == "pickup").Message);
    }

    [Fact]
    public void The_cascade_gives_the_printed_number_of_tests_in_the_44_consistent_rows()
    {
        var protocol = EvokedProtocol.Of(Recordings.Electric);
        var rows = File.ReadLines(RealData("tables/cascade-2009.csv")).Skip(1).Select(line => line.Split(',')).ToList();
        var differing = rows.Where(row =>
        {
            int[][] scores = [.. row[2..8].Select(cell => protocol.Leads.Select(lead => cell.Contains(lead) ? 10 : 9).ToArray())];
            var steps = new Cascade(protocol.Rule, protocol.Leads).Run(new("field-on", Epoch.Onset), scores).ToList();
            Assert.Equal(row[2..8].Count(cell => cell != "-"), steps.OfType<ConditionOpened>().Count());
            return $"{steps.OfType<CascadeEnded>().Single().Tests}" != row[8];
        });
        Assert.Equal(46, rows.Count);
        Assert.Equal(["S22 offset", "S23 offset"], differing.Select(row => $"{row[0]} {row[1]}"));
    }
}
