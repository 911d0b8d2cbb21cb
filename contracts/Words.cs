namespace Lims.Contracts;

/// <summary>Small pieces of English that messages, the log and the reports share.</summary>
internal static class Words
{
    public static string Count(long count, string noun) => $"{count:N0} {noun}{(count == 1 ? "" : "s")}";

    public static string People(int count) => count == 1 ? "1 person" : $"{count:N0} people";

    public static string List(IEnumerable<string> items, string conjunction = "and", int most = 24)
    {
        var all = items.ToList();
        return all.Count switch
        {
            0 => "none",
            1 => all[0],
            _ when all.Count > most => $"{string.Join(", ", all.Take(most))} and {all.Count - most} more",
            _ => $"{string.Join(", ", all.SkipLast(1))} {conjunction} {all[^1]}",
        };
    }

    /// <summary>Rounded up at the fourth decimal, so that a p just above a threshold never prints as the threshold.</summary>
    public static string P(double p) => p switch
    {
        0 => "0",
        < 0.0001 => p.ToString("0.0e0"),
        _ => (Math.Ceiling((p * 1e4) - 1e-6) / 1e4).ToString("0.0###"),
    };

    public static string Percent(double share) => share is > 0 and < 0.1 ? $"{100 * share:0.#}%" : $"{100 * share:0}%";

    public static string Abridged(string hash) => hash[..Math.Min(12, hash.Length)];

    /// <summary>Quotes text from outside, cut short and without control characters, for use in a message.</summary>
    public static string Quote(string text) => $"'{Printable(text.Length > 60 ? text[..60] + "…" : text)}'";

    public static string Printable(string text) => string.Create(text.Length, text, (printable, source) =>
    {
        for (var i = 0; i < source.Length; i++) printable[i] = char.IsControl(source[i]) ? ' ' : source[i];
    });
}
