using System.Text.Json.Nodes;
using Lims.Contracts;
using Lims.Preprocessing.Core.Filters;
using Lims.Signals;
using Lims.Statistics.Core;
using Lims.Statistics.Core.Evoked;

namespace Lims.Tests.Analysis;

public class NumericsTests
{
    private static readonly JsonNode SciPy = Expected("numerics.json");
    private static readonly double[] Signal = SciPy["x"].Numbers();

    [Fact]
    public void Filters_agree_with_scipy() => Assert.All(SciPy["filters"].Items(), filter =>
    {
        Func<int, double[], double, Butterworth> design = filter["kind"].Text() == "bandpass" ? Butterworth.BandPass : Butterworth.BandStop;
        AssertClose(filter["y"].Numbers(), design((int)filter["order"]!, filter["band"].Numbers(), 300).ZeroPhase(Signal).Where((_, i) => i % 20 == 0), 1e-8);
    });

    [Theory, InlineData(1), InlineData(37), InlineData(600)]
    public void Resampling_agrees_with_scipy_in_pieces_of_any_size(int piece) => Assert.All(SciPy["resampled"].Items(), expected =>
    {
        var resampler = new Resampler(new((double)expected["rate"]!, 300, 5), Signal.Length);
        foreach (var chunk in Signal.Chunk(piece)) resampler.Add(chunk);
        var output = resampler.FinishWithoutMean();
        Assert.Equal((int)expected["length"]!, output.Length);
        AssertClose(expected["y"].Numbers(), output.Where((_, i) => i % 7 == 0), 1e-10);
    });

    [Fact]
    public void The_paired_test_agrees_with_scipy()
    {
        Assert.Equal((double)SciPy["paired"]!["p"]!, PairedT.P(SciPy["paired"]!["differences"].Numbers()), 1e-12);
        Assert.Equal((double)SciPy["paired"]!["critical"]!, Math.Sqrt(PairedT.CriticalTSquared(0.05, 16)), 1e-7);
    }

    [Fact]
    public void Differences_that_are_all_zero_are_not_significant() => Assert.Equal(1, PairedT.P(new double[12]));

    [Fact]
    public void Holm_agrees_with_statsmodels() => AssertClose(SciPy["holm"]!["adjusted"].Numbers(), Holm.Adjust(SciPy["holm"]!["p"].Numbers()), 1e-12);

    [Fact]
    public void The_generator_gives_the_published_sequence_of_splitmix64()
    {
        var generator = new SplitMix64(1234567);
        Assert.Equal([6457827717110365317, 3203168211198807973, 9817491932198370423], new[] { generator.Next(), generator.Next(), generator.Next() });
    }

    [Theory, InlineData(0.05004, "0.0501"), InlineData(0.05, "0.05"), InlineData(0.0003, "0.0003"), InlineData(0.00002, "2.0e-5")]
    public void A_p_never_prints_as_smaller_than_a_threshold_that_it_missed(double p, string printed) => Assert.Equal(printed, Words.P(p));
}
