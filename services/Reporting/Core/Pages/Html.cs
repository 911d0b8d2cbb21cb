using System.Globalization;
using System.Net;
using System.Runtime.CompilerServices;
using System.Text;

namespace Lims.Reporting.Core.Pages;

/// <summary>Markup. It can only be made from an interpolated string, in which every value that is not itself markup is escaped.</summary>
internal sealed class Html
{
    private readonly string markup;

    private Html(string markup) => this.markup = markup;

    public static Html Empty { get; } = new("");

    public static Html Of(Builder markup) => new(markup.ToString());

    /// <summary>A table whose cells are text, numbers or markup.</summary>
    public static Html Table(IEnumerable<object> heads, IEnumerable<IEnumerable<object?>> rows) => Of($"""
        <div class="scroll"><table><thead><tr>{heads.Select(head => Of($"<th scope=\"col\">{head}</th>"))}</tr></thead>
        <tbody>{rows.Select(row => Of($"<tr>{row.Select(cell => Of($"<td>{cell}</td>"))}</tr>\n"))}</tbody></table></div>
        """);

    /// <summary>A list of terms and their values; a term without a value is left out.</summary>
    public static Html Facts(params (string Term, object? Value)[] facts) =>
        Of($"<dl>{facts.Where(fact => fact.Value is not null).Select(fact => Of($"<dt>{fact.Term}</dt><dd>{fact.Value}</dd>"))}</dl>");

    public static Html Code(string text) => Of($"<code>{text}</code>");

    public static Html Strong(string text) => Of($"<strong>{text}</strong>");

    internal static Html Resource(string name)
    {
        using var reader = new StreamReader(typeof(Html).Assembly.GetManifestResourceStream(name)!);
        return new(reader.ReadToEnd());
    }

    public override string ToString() => markup;

    [InterpolatedStringHandler]
    public readonly struct Builder(int literalLength, int formattedCount)
    {
        private readonly StringBuilder text = new(literalLength + (16 * formattedCount));

        public void AppendLiteral(string literal) => text.Append(literal);

        public void AppendFormatted(object? value, string? format = null) => _ = value switch
        {
            Html html => text.Append(html.markup),
            IEnumerable<Html> parts => text.AppendJoin("", parts),
            IFormattable number => text.Append(WebUtility.HtmlEncode(number.ToString(format, CultureInfo.InvariantCulture))),
            _ => text.Append(WebUtility.HtmlEncode(value?.ToString())),
        };

        public override string ToString() => text.ToString();
    }
}
