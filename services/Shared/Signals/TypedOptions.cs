using System.Globalization;
using Lims.Contracts;

namespace Lims.Signals;

/// <summary>Options as people type them, on the command line and in the console.</summary>
internal static class TypedOptions
{
    /// <summary>Pairs of <c>OLD=NEW</c>, given one by one or with commas between them; null if there are none.</summary>
    public static IReadOnlyDictionary<string, string>? Map(IEnumerable<string> given)
    {
        var map = new SortedDictionary<string, string>(StringComparer.OrdinalIgnoreCase);
        foreach (var pair in given.SelectMany(text => text.Count('='.Equals) > 1 ? text.Split(',') : [text]))
        {
            if (pair.Split('=', StringSplitOptions.TrimEntries) is not [[_, ..] from, [_, ..] to])
                throw new RefusedException($"--map takes OLD=NEW, not {Words.Quote(pair)}.");
            if (!map.TryAdd(from, to)) throw new RefusedException($"--map renames {Words.Quote(from)} twice.");
        }
        return map.Count > 0 ? map : null;
    }

    /// <summary>Trigger lines, such as 255 or 0xFF; null for anything else.</summary>
    public static int? Mask(string text)
    {
        var isNumber = text is ['0', 'x' or 'X', .. var hex] ? int.TryParse(hex, NumberStyles.HexNumber, null, out var lines) : int.TryParse(text, out lines);
        return isNumber && lines > 0 ? lines : null;
    }

    /// <summary>An interim look as <c>PEOPLE:ALPHA</c>; null for anything else.</summary>
    public static V1.PlanStudyRequest.Types.Look? Look(string text) =>
        text.Split(':') is [var count, var share] && int.TryParse(count, out var people) && TypedNumbers.Read(share) is { } alpha
            ? new() { People = people, Alpha = alpha }
            : null;

    /// <summary>From <c>1=385</c> and the like to each trial's answer.</summary>
    public static Dictionary<int, string> Answers(IEnumerable<string> typed)
    {
        var answers = new Dictionary<int, string>();
        foreach (var one in typed)
        {
            if (one.Split('=') is not [var number, var digits] || !int.TryParse(number, out var trial) || !answers.TryAdd(trial, digits))
                throw new RefusedException($"Give each trial once, with its number, as in 1=385, not {Words.Quote(one)}.");
        }
        return answers;
    }
}
