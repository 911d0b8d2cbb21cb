using Lims.Contracts;

namespace Lims.Acquisition.Core.Recordings;

internal static class Readings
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
}
