using System.Globalization;
using System.Net;
using System.Runtime.CompilerServices;
using System.Text;

namespace Lims.Reporting.Core.Pages;

/// <summary>Markup. It can only be made from an interpolated string, in which every value that is not itself markup is escaped.</summary>
internal sealed class Html
{
    /// <summary>Strings, and sequences of markup that are made only as they are written.</summary>
    private readonly object[] parts;

    private Html(params object[] parts) => this.parts = parts;

    public static Html Empty { get; } = new("");

    public static Html Of(Builder markup) => markup.Build();

    /// <summary>For long lists: a piece is made when it is written, and not kept.</summary>
    public static Html Later(IEnumerable<Html> pieces) => new(pieces);

    /// <summary>A table whose cells are text, numbers or markup.</summary>
    public static Html Table(IEnumerable<object> heads, IEnumerable<IEnumerable<object?>> rows) => Of($"""
        <div class="scroll" tabindex="0"><table><thead><tr>{heads.Select(head => Of($"<th scope=\"col\">{head}</th>"))}</tr></thead>
        <tbody>{Later(rows.Select(row => Of($"<tr>{row.Select(cell => Of($"<td>{cell}</td>"))}</tr>\n")))}</tbody></table></div>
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

    public void WriteTo(TextWriter writer)
    {
        foreach (var part in parts)
        {
            if (part is string text) writer.Write(text);
            else foreach (var piece in (IEnumerable<Html>)part) piece.WriteTo(writer);
        }
    }

    public override string ToString()
    {
        using var text = new StringWriter();
        WriteTo(text);
        return text.ToString();
    }

    [InterpolatedStringHandler]
    public readonly struct Builder(int literalLength, int formattedCount)
    {
        private readonly List<object> parts = [];
        private readonly StringBuilder text = new(literalLength + (16 * formattedCount));

        public void AppendLiteral(string literal) => text.Append(literal);

        public void AppendFormatted(object? value, string? format = null)
        {
            if (value is Html html) Append(html);
            else if (value is IEnumerable<Html> pieces) foreach (var piece in pieces) Append(piece);
            else text.Append(WebUtility.HtmlEncode(value is IFormattable number ? number.ToString(format, CultureInfo.InvariantCulture) : value?.ToString()));
        }

        public Html Build() => new([.. parts, text.ToString()]);

        private void Append(Html html)
        {
            if (html.parts is [string plain])
            {
                text.Append(plain);
                return;
            }

            parts.AddRange([text.ToString(), .. html.parts]);
            text.Clear();
        }
    }
}
