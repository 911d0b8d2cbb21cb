using System.Text.Json.Nodes;
using Lims.Acquisition.Core.Formats;
using Lims.Bench;
using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Contracts.Trail;
using Lims.Offline;

namespace Lims.Tests.Analysis;

/// <summary>
/// The waveform and power families against an independent implementation on NumPy and SciPy. Each of its answers gives the two masses and their
/// joint p. A resting file is brought to another rate by repeating or skipping samples, and has 22 field and 16 sham trials, every 7 s from 2 s.
/// </summary>
public class FamilyOracleTests
{
    private static readonly List<JsonNode> Answers =
        [.. File.ReadLines(Path.Combine(Repository, "tests", "Expected", "families.jsonl")).Select(line => JsonNode.Parse(line)!)];

    public static TheoryData<string> Files => [.. Answers.Select(answer => answer["file"].Text())];

    [Theory, MemberData(nameof(Files))]
    public void The_masses_equal_the_oracles(string file)
    {
        var answer = Answers.Single(one => one["file"].Text() == file);
        var decisions = answer["rateHz"] is { } rateHz ? OfResting(file, (int)rateHz) : OfMarked(file);
        foreach (var stimulus in new[] { Epoch.Onset, Epoch.Offset })
        {
            foreach (var (test, expected) in answer["masses"]![stimulus.Name()]!.AsObject())
            {
                var (families, p) = test == "beyondSham"
                    ? decisions.OfType<ShamCompared>().Where(e => e.Comparison.Stimulus == stimulus).Select(e => (e.Families, e.P)).Single()
                    : decisions.OfType<FamiliesTested>().Where(e => e.Comparison == new Comparison($"{test}-on", stimulus))
                        .Select(e => (e.Families, e.P)).Single();
                var numbers = expected.Numbers();
                AssertClose(numbers[..2], families.Take(2).Select(family => family.Mass), 1e-4);
                if (families.Count == 2) Assert.Equal(numbers[2], p, 0.002 + (4 * Math.Sqrt(numbers[2] * (1 - numbers[2]) * ((1 / 999.0) + (1 / 4999.0)))));
            }
        }
    }

    private static List<IEvent?> OfMarked(string file)
    {
        using var analysis = LocalAnalysis.Run(RecordingFiles.Open(TestData(file)), Recordings.Quick, new());
        return [.. analysis.History.Own.Select(e => e.Payload())];
    }

    private static List<IEvent?> OfResting(string file, int rateHz)
    {
        // A warning level of next to nothing leaves recurrence out, so that the joint p is the oracle's too.
        var person = new RestingPerson(RealData(file), FrozenProtocol.From(Recordings.Quick.Source.Replace("spikeTailRatio: 0.5", "spikeTailRatio: 0.000001")));
        var leads = Array.ConvertAll(
            person.Eeg.Values, lead => Enumerable.Range(0, lead.Length * rateHz / 256).Select(i => lead[i * 256 / rateHz]).ToArray());
        double[] onsets = [.. Enumerable.Range(0, 38).Select(trial => 2.0 + (7 * trial))];
        return person.Analyse(leads, onsets[..22], onsets[22..], rateHz);
    }
}
