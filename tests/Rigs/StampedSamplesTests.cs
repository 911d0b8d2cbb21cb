using CsCheck;
using Lims.RigControl.Core.Wire;

namespace Lims.Tests.Rigs;

public class StampedSamplesTests
{
    /// <summary>Each sample holds its own number. A chunk is stamped when it is sent, and its earlier samples by the stated rate, as liblsl does.</summary>
    private static List<SampleBlock> Through(double rateHz, IEnumerable<int[]> chunks, Func<int, double> sentAt)
    {
        var (samples, blocks) = (new StampedSamples(1, rateHz), new List<SampleBlock>());
        foreach (var chunk in chunks)
        {
            var last = sentAt(chunk[^1]);
            samples.Add([.. chunk.Select(number => (float)number)], [.. chunk.Select(number => last - ((chunk[^1] - number) / rateHz))]);
            while (samples.Take() is { } block) blocks.Add(block);
        }

        while (samples.Take(now: true) is { } block) blocks.Add(block);
        return blocks;
    }

    private static (float After, long Lost)[] Losses(List<SampleBlock> blocks) =>
        [.. blocks.Where(block => block.LostBefore > 0).Select(block => (block.Frames[0], block.LostBefore))];

    [Fact]
    public void With_exact_stamps_every_loss_is_found_to_the_sample() =>
        Gen.Select(Gen.Int[100, 5000], Gen.Int[1, 50], Gen.Int[1, 300], Gen.Int[1, 200], Gen.Double[-2e-4, 2e-4]).Seeded().Sample(
            (rate, chunk, lost, apart, drift) =>
            {
                var (first, second) = ((2 * rate) + lost, (2 * rate) + lost + apart + 1);
                var numbers = Enumerable.Range(0, 9 * rate).Where(n => (n < 2 * rate || n >= first) && n != second - 1);
                var blocks = Through(rate, numbers.Chunk(chunk), n => 1e5 + (n * (1 + drift) / rate));
                Assert.Equal([(first, lost), (second, 1)], Losses(blocks));
                Assert.Equal(numbers.Select(n => (float)n), blocks.SelectMany(block => block.Frames));
            },
            iter: 100, threads: 1);

    [Fact]
    public void Jitter_is_no_loss_and_a_loss_shows_through_it() => Gen.Select(Gen.Int[250, 5000], Gen.Double[0.001, 0.015], Gen.Int).Seeded().Sample(
        (rate, jitter, seed) =>
        {
            var (random, chunk) = (new Random(seed), rate / 50);
            var chunks = Enumerable.Range(0, 1000 * chunk).Chunk(chunk).Where((_, index) => index is < 500 or >= 505);
            var loss = Assert.Single(Losses(Through(rate, chunks, n => ((double)n / rate) + (jitter * random.NextDouble()))));
            Assert.Equal(505 * chunk, loss.After);
            Assert.Equal(5 * chunk, loss.Lost, 1 + (jitter * rate));
        },
        iter: 50, threads: 1);

    [Fact]
    public void A_program_that_stalls_and_catches_up_has_lost_nothing() =>
        Assert.Empty(Losses(Through(500, Enumerable.Range(0, 5000).Chunk(10), n => n is >= 2000 and < 2250 ? 4.5 : n / 500.0)));

    [Fact]
    public void Values_that_are_no_numbers_count_as_lost()
    {
        var samples = new StampedSamples(2, 100);
        samples.Add([1, 2, 3, float.NaN, float.NaN, 6, 7, 8], [5, 5.01, 5.02, 5.03]);
        Assert.Equal([1, 2], samples.Take()!.Value.Frames);
        var after = samples.Take()!.Value;
        Assert.Equal((7, 2, 5.03), (after.Frames[0], after.LostBefore, Math.Round(after.StartsAt!.Value, 9)));
    }
}
