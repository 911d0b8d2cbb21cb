using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Protocols;

namespace Lims.Signals;

/// <summary>Judges a subject's guess of what came first. Tones are heard, and do not count.</summary>
internal static class OrderGuesses
{
    /// <summary>The guesses that the draw can make either right or wrong.</summary>
    public static List<OrderGuess> Possible(SessionSettings session) => [.. Enum.GetValues<OrderGuess>().Where(guess => Chance(session, guess) is > 0 and < 1)];

    /// <summary>How often the guess is right for someone who knows nothing.</summary>
    public static double Chance(SessionSettings session, OrderGuess guess)
    {
        List<double?> strengths = [.. (session.Blocks ?? []).Where(block => block.Kind != BlockKind.Tone).Select(StrengthOf)];
        if (strengths.Count == 0) return 0;
        var backwards = strengths.AsEnumerable().Reverse().ToList();
        double ShareRight(params List<double?>[] orders) => orders.Average(order => IsRight(guess, order) ? 1 : 0);
        return session.Order switch
        {
            BlockOrder.Any or BlockOrder.Mixed when guess is OrderGuess.FieldFirst or OrderGuess.ShamFirst =>
                strengths.Average(first => IsRight(guess, [first]) ? 1 : 0),
            BlockOrder.Any or BlockOrder.Mixed => strengths.OfType<double>().Distinct().Count() > 1 && !strengths.Contains(Chosen) ? 0.5 : 0,
            BlockOrder.ForwardOrReversed when guess is OrderGuess.FieldFirst or OrderGuess.ShamFirst || !strengths.Contains(Chosen) =>
                ShareRight(strengths, backwards),
            _ => 0,
        };
    }

    /// <param name="strengths">In the order presented, with null for a sham.</param>
    public static bool IsRight(OrderGuess guess, IReadOnlyList<double?> strengths) => (guess, strengths.OfType<double>().Distinct().ToList()) switch
    {
        (OrderGuess.FieldFirst, _) => strengths[0] is not null,
        (OrderGuess.ShamFirst, _) => strengths[0] is null,
        (OrderGuess.WeakerFirst, [var first, var second, ..]) => first < second,
        (OrderGuess.StrongerFirst, [var first, var second, ..]) => first > second,
        _ => false,
    };

    /// <summary>Stands for the strength that is chosen at the session's start.</summary>
    private static double Chosen => -1;

    private static double? StrengthOf(BlockSettings block) =>
        block.Kind == BlockKind.Sham ? null : block.Level is { } level ? Level.Parse(level).Linear : Chosen;
}
