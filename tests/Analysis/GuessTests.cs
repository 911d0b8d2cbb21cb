using Lims.Contracts.Events;
using Lims.Signals;

namespace Lims.Tests.Analysis;

public class GuessTests
{
    private static Made Guessed(int right, int wrong, int silent = 0, double chance = 0.5)
    {
        var made = new Made();
        bool?[] guesses = [.. Enumerable.Repeat(true, right), .. Enumerable.Repeat(false, wrong), .. new bool?[silent]];
        foreach (var (index, guess) in guesses.Index())
            made.Add($"S{index}", 0.5, row => row with { Terms = row.Terms with { Draw = new($"{index}", guess, chance) } });
        return made;
    }

    // Twice SciPy's smaller binomial tail, and the upper end of its exact interval.
    [Theory]
    [InlineData(15, 5, 0.5, 0.0413895, 0.913429), InlineData(5, 15, 0.5, 0.0413895, 0.491046), InlineData(11, 9, 0.5, 0.8238029, 0.769422)]
    [InlineData(7, 3, 1.0 / 3, 0.0393233, 0.933260)]
    public void Guesses_are_tested_exactly(int right, int wrong, double chance, double p, double most)
    {
        var check = Guessed(right, wrong, chance: chance).Pool().Blind!;
        AssertClose([p, most], [check.P!.Value, check.MostRight!.Value], 1e-6);
    }

    [Theory, InlineData(15, 5, true), InlineData(11, 9, false)]
    public void A_broken_blind_reaches_the_headline(int right, int wrong, bool isBroken)
    {
        var result = Guessed(right, wrong, silent: 2).Pool();
        Assert.Equal(isBroken, result.Summary.Contains("the blind was not kept"));
        Assert.Contains("No guess is on record for 2 draws", result.Blind!.Sentence());
    }

    [Theory]
    [InlineData("electric-2009", "forward-or-reversed", "0.5 0.5 0 0"), InlineData("electric-2009", "fixed", "0 0 0 0")]
    [InlineData("magnetic-2007", "any", "0.5 0.5 0 0"), InlineData("magnetic-2010", "forward-or-reversed", "1 0 0.5 0.5")]
    [InlineData("magnetic-2010", "mixed", "0.67 0.33 0.5 0.5")]
    public void A_guess_has_the_chance_that_the_draw_gives_it(string protocol, string order, string chances)
    {
        var session = Edited(protocol, ("order: forward-or-reversed", $"order: {order}")).Settings().Session!;
        Assert.Equal(chances, string.Join(' ', Enum.GetValues<OrderGuess>().Select(guess => $"{OrderGuesses.Chance(session, guess):0.##}")));
    }
}
