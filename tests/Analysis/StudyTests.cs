using System.Text.Json.Nodes;
using CsCheck;
using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Signals;
using Lims.Statistics.Core;
using Lims.Statistics.Core.Evoked;
using Lims.Statistics.Core.Studies;

namespace Lims.Tests.Analysis;

public class StudyTests
{
    private static readonly JsonNode Outside = Expected("study.json");
    private static readonly FrozenProtocol FourLeads =
        Edited("rf-erp-2010", ("Fp1, F3, C5, C3, Fp2, F4, C6, C4, O1, O2, P4, P3, Pz, Cz, Fz", "F3, C3, P3, O1"));

    private static readonly List<StudyEntry> Entries = [.. Outside["rows"].Items().Select(row =>
        Entry(row["subject"].Text(), Json.Choice<Sex>(row["sex"].Text(), ""), row["exposure"].Text(), row["factors"].Numbers()))];

    public static StudyEntry Entry(string subject, Sex? sex, string exposure, IReadOnlyList<double> factors) =>
        new("", new("", ""), subject, sex, false, true, []) { Exposure = exposure, Factors = factors };

    private static StudyAnalyzed Pool(IEnumerable<StudyEntry> entries) => StudyAnalysis.Run(new(FourLeads, false, [.. entries], [], []));

    [Fact]
    public void Anova_manova_and_repeated_measures_agree_with_car_on_unbalanced_data_with_ties()
    {
        var (study, car) = (Pool(Entries).Factors!, Outside["car"]!);
        AssertClose(car["anovaF"].Numbers(), study.Anova.Select(test => test.F), 1e-9);
        AssertClose(car["anovaP"].Numbers(), study.Anova.Select(test => test.P), 1e-10);
        AssertClose(car["firstLeadP"].Numbers(), study.ByLead.Where(test => test.Of == "F3").Select(test => test.P), 1e-10);
        AssertClose(car["pillai"].Numbers(), study.Manova.Select(test => test.Pillai), 1e-10);
        AssertClose(car["manovaP"].Numbers(), study.Manova.Select(test => test.P), 1e-10);
        AssertClose(car["bonferroni1800VersusOff"].Numbers(),
            study.Comparisons.Where(c => (c.First, c.Second) == ("1800 MHz", "off")).Select(c => c.BonferroniP), 1e-10);
        AssertClose(
            car["repeated"].Numbers(), [study.AcrossLeads!.F, study.AcrossLeads.P, study.AcrossLeads.Epsilon, study.AcrossLeads.GreenhouseGeisserP], 1e-9);
        AssertClose(Outside["paired"].Numbers(), [study.Paired[0].P, study.Paired[0].WilcoxonP], 1e-10);
    }

    [Fact]
    public void An_empty_cell_is_explained()
    {
        var pooled = Pool(Entries.Where(entry => (entry.Exposure, entry.Sex) != ("1800 MHz", Sex.Male)));
        Assert.Contains(pooled.Notes, note => note.Contains("No recording is of male at 1800 MHz"));
        Assert.Equal(["exposure", "sex"], pooled.Factors!.Anova.Select(test => test.Term));
    }

    [Fact]
    public void No_design_however_poor_gives_a_number_that_json_cannot_hold() => Gen.Select(Gen.Int[1, 14], Gen.Int[1, 3], Gen.Int).Seeded().Sample(
        (count, values, seed) =>
        {
            var random = new Random(seed);
            var pooled = Pool(Enumerable.Range(0, count).Select(i => Entry(
                $"S{i / 2}", new Sex?[] { null, Sex.Male, Sex.Female }[random.Next(3)], new[] { "off", "a", "b" }[random.Next(3)],
                [.. new int[4].Select(_ => random.Next(values) / 3.0)])));
            Assert.DoesNotMatch("NaN|Infinity", Json.Write(pooled));
            Assert.True(pooled.Factors!.Manova.Count > 0 || pooled.Notes.Any(note => note.Contains("MANOVA:")));
        },
        iter: 500, threads: 1);

    [Fact]
    public void Wilcoxon_agrees_with_scipy_exactly_and_with_ties_and_zeros() =>
        Assert.All(Outside["wilcoxon"].Items(), sample => Assert.Equal((double)sample["p"]!, new Wilcoxon(sample["differences"].Numbers()).P, 1e-12));

    [Fact]
    public void The_flips_count_a_wilcoxon_point_just_when_its_p_is_significant() => Gen.Select(Gen.Int[3, 70], Gen.Int[0, 6], Gen.Int).Seeded().Sample(
        (n, digits, seed) =>
        {
            var random = new Random(seed);
            var test = new Wilcoxon([.. new int[n].Select(_ => Math.Round((4 * random.NextDouble()) - 2 + (2.3 / Math.Sqrt(n)), digits))]);
            return test.P < 0.05 == PairedT.TSquared(test.SignedRanks) > test.CriticalTSquared(0.05);
        },
        iter: 1500, threads: 1);

    [Fact]
    public void Band_power_agrees_with_scipys_welch() =>
        Assert.Equal(1, new BandPower([8, 13], 50, 100).Of(Outside["walk"].Numbers()) / (double)Outside["welch8To13"]!, 1e-9);

    [Fact]
    public void Pfw_is_near_print_in_35_of_41_rows_and_on_its_side_of_the_threshold_in_40()
    {
        var protocol = EvokedProtocol.Of(Recordings.Electric);
        var rows = File.ReadLines(RealData("tables/cascade-2009.csv")).Skip(1).Select(line => line.Split(',')).Where(row => row[9] != "NE").Select(row =>
        {
            int[][] scores = [.. row[2..8].Select(cell => protocol.Leads.Select(lead => cell.Contains(lead) ? 10 : 0).ToArray())];
            var tests = new Cascade(protocol.Rule, protocol.Leads).Run(new("", default), scores).OfType<LeadTested>().ToList();
            var ours = EvokedPooling.FamilyWiseP([.. tests.Select(t => t.Lead)], [.. tests.Where(t => t.Passed).Select(t => t.Lead)], 43.0 / 1040)!.Value;
            return (Name: $"{row[0]} {row[1]}", Printed: double.Parse(row[9]), Ours: ours);
        }).ToList();
        var far = rows.FindAll(row => Math.Abs(row.Ours - row.Printed) > Math.Max(0.0025, 0.15 * row.Printed));
        Assert.Equal((41, 6, 1), (rows.Count, far.Count, rows.Count(row => row.Ours < 0.05 != row.Printed < 0.05)));
        var docs = File.ReadAllText(Path.Combine(Repository, "docs", "studies.md"));
        Assert.All(far, row => Assert.Contains($"| {row.Name} | {row.Printed:0.000} | {row.Ours:0.000} |", docs));
    }

    [Fact]
    public void An_interval_by_person_is_wide_when_people_differ_and_never_empty()
    {
        PersonRate Of(Func<int, int, bool> hit) => PersonRate.Of(Enumerable.Range(0, 1000).Select(i => (i / 100, hit(i / 100, i))));
        Assert.InRange(Of((_, i) => i % 2 == 0).High!.Value, 0.53, 0.54);
        Assert.InRange(Of((person, _) => person % 2 == 0).High!.Value, 0.75, 0.85);
        Assert.InRange(Of((_, _) => false).High!.Value, 0.3, 0.4);
    }
}
