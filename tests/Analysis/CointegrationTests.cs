using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Lims.Acquisition.Core.Formats;
using Lims.Cointegration.Core;
using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Contracts.Trail;
using Lims.Offline;
using Lims.Simulators;
using Lims.Statistics.Core.Studies;

namespace Lims.Tests.Analysis;

public class CointegrationTests : WithScratch
{
    private static readonly FrozenProtocol Radio = BuiltInProtocols.Named("rf-erp-2010");

    private readonly Terminal lims = new();

    [Theory, InlineData("synthetic-averages"), InlineData("erp/visual-average")]
    public async Task Orders_matrix_and_factors_equal_the_oracles(string table)
    {
        var (expected, found) = (JsonNode.Parse(await File.ReadAllTextAsync(TestData($"{table}.json"), Cancel))!,
            await lims.Json("cointegrate", TestData($"{table}.csv")));
        Assert.All(["leads", "orders", "matrix"], key => Assert.True(JsonNode.DeepEquals(expected[key], found[key]), key));
        AssertClose([.. expected["factors"].Numbers(), (double)expected["aggregateFactor"]!],
            [.. found["factors"].Numbers(), (double)found["aggregateFactor"]!], 1e-14);
        AssertClose(expected["kpss"].Items().SelectMany(path => path.Numbers()), found["kpss"].Items().SelectMany(path => path.Numbers()), 1e-8);
    }

    [Fact]
    public void Kpss_agrees_with_statsmodels()
    {
        var outside = Expected("study.json");
        AssertClose(outside["kpss"].Numbers(), Kpss.Of(outside["walk"].Numbers(), new(0.119, 4, 5), size: 1).Statistics, 1e-10);
    }

    [Fact]
    public async Task Constant_and_very_short_series_get_a_clear_message()
    {
        await File.WriteAllLinesAsync(Scratch["flat.csv"], ["C3,C4", .. Enumerable.Range(0, 50).Select(i => $"0.1,{Math.Sin(i)}")], Cancel);
        var found = await lims.Json("cointegrate", Scratch["flat.csv"]);
        Assert.Null(found["orders"]![0]);
        Assert.Contains("C3 has no order of integration, since it is constant", found["warnings"]![0]!["message"].Text());
        await File.WriteAllLinesAsync(Scratch["short.csv"], ["C3,C4", "1,2", "2,5", "4,1"], Cancel);
        Assert.Contains("too short", await lims.Refused("cointegrate", Scratch["short.csv"]));
    }

    [Fact]
    public void The_average_of_a_real_response_follows_one_made_elsewhere()
    {
        var protocol = Edited("rf-erp-2010", ("Fp1, F3, C5, C3, Fp2, F4, C6, C4, O1, O2, P4, P3, Pz, Cz, Fz", "Pz, Cz"), ("marker: cue", "marker: square"),
            ("largestMicrovolts: 75", "largestMicrovolts: 150"));
        using var analysis = LocalAnalysis.Run(RecordingFiles.Open(RealData("evoked/visual.edf")), protocol, new());
        var ours = analysis.Blobs.ReadArray(analysis.History.Own.Latest<ErpAveraged>()!.Averages).Row(0).ToArray();
        var theirs = File.ReadLines(RealData("erp/visual-average.csv")).Skip(1).Select(line => double.Parse(line.Split(',')[12])).ToArray();
        Assert.Equal(theirs.Length, ours.Length);
        Assert.InRange(MathNet.Numerics.Statistics.Correlation.Pearson(ours, theirs), 0.98, 1);
    }

    [Theory, InlineData(25, true), InlineData(0, false)]
    public void A_study_of_39_people_recovers_a_planted_effect_and_no_other(double planted, bool found)
    {
        var brief = FrozenProtocol.From(Regex.Replace(Radio.Source.Replace("rateHz: 1000", "rateHz: 250"), @"(?m)^  checks:.*\n(    .*\n)+", ""));
        var entries = Enumerable.Range(0, 78).Select(visit =>
        {
            var (person, exposed) = (visit / 2, visit % 2 == 1);
            using (var file = File.Create(Scratch["visit.edf"]))
                SimulatedRecording.Write(
                    file, Radio.Settings(), new() { Seed = (ulong)visit + 1, FieldResponse = exposed ? planted : 0 }, trialsPerBlock: 40, rateHz: 100);
            var factors = Recordings.Analyse(Scratch["visit.edf"], brief).Cointegration!.Factors;
            return StudyTests.Entry($"S{person}", person % 2 == 0 ? Sex.Female : Sex.Male, !exposed ? "off" : person < 19 ? "900 MHz" : "1800 MHz", factors);
        });
        var study = StudyAnalysis.Run(new(brief, false, [.. entries], [], [])).Factors!;
        Assert.Equal((39, found, found), (study.Paired[0].People, study.Paired[0].P < 0.05, study.Anova[0].P < 0.05));
    }
}
