using System.CommandLine;
using System.Text;
using System.Text.Json;
using Lims.Contracts;
using Spectre.Console;

namespace Lims.Cli.Terminal;

/// <summary>With --json, standard output is one JSON document and all else goes to standard error. Users' text is never read as markup.</summary>
internal sealed class Output(bool json)
{
    private static readonly Lazy<JsonSerializerOptions> AdHoc = new(() => new(Json.Options) { IgnoreReadOnlyProperties = false });

    private bool answered;

    public static Option<bool> JsonOption { get; } = new("--json") { Description = "Print one JSON document", Recursive = true };

    /// <summary>The command's answer: <paramref name="document"/> with --json, and otherwise what <paramref name="forPeople"/> prints.</summary>
    public void Answer(object document, Action forPeople)
    {
        answered = true;
        if (json) WriteJson(document);
        else forPeople();
    }

    public void Answer(object document, string sentence) => Answer(document, () => Line(sentence));

    public static string ToJson(object document) => JsonSerializer.Serialize(document, document.GetType(), OptionsFor(document));

    /// <summary>On a terminal, one line that is redrawn, and kept where it is news. Elsewhere, only the news.</summary>
    public static void StatusLine(string text, bool isNews)
    {
        if (!Console.IsErrorRedirected)
            Console.Error.Write($"\r\e[K{(isNews ? "" : Words.Printable(text[..Math.Min(text.Length, Math.Max(40, Console.WindowWidth - 1))]))}");
        if (isNews) Progress(text);
    }

    public void Line(string text = "") => WriteLine(json ? Console.OpenStandardError() : Console.OpenStandardOutput(), Words.Printable(text));

    /// <summary>A file's text, with its lines as they are.</summary>
    public static void Verbatim(string text) => WriteLine(Console.OpenStandardOutput(), text.TrimEnd('\n'));

    public static void Progress(string text) => WriteLine(Console.OpenStandardError(), Words.Printable(text));

    public void Fail(string sentence)
    {
        Progress(sentence);
        if (json && !answered) Answer(new { Error = sentence }, () => { });
    }

    public void Table(IEnumerable<string> heads, IEnumerable<IEnumerable<object?>> rows)
    {
        var table = new Table().Border(TableBorder.Simple).AddColumns([.. heads.Select(head => Markup.Escape(Words.Printable(head)))]);
        foreach (var row in rows) table.AddRow(row.Select(cell => new Text(Words.Printable(cell?.ToString() ?? ""))));
        var console = AnsiConsole.Create(new() { Out = new AnsiConsoleOutput(json ? Console.Error : Console.Out) });
        if (Console.IsOutputRedirected) console.Profile.Width = 400;
        console.Write(table);
    }

    /// <summary>Shows a bar on a terminal while <paramref name="work"/> reports the share that it has done.</summary>
    public static Task<T> WithBar<T>(string what, Func<Action<double>, Task<T>> work) => Console.IsErrorRedirected
        ? work(_ => { })
        : AnsiConsole.Create(new() { Out = new AnsiConsoleOutput(Console.Error) }).Progress().AutoClear(true).StartAsync(bars =>
        {
            var bar = bars.AddTask(Markup.Escape(what), maxValue: 1);
            return work(share => bar.Value = share);
        });

    // The properties of an anonymous object are all read-only, which in a record marks them as derived.
    private static JsonSerializerOptions OptionsFor(object document) => document.GetType().Namespace is null ? AdHoc.Value : Json.Options;

    private static void WriteJson(object document)
    {
        using var output = Console.OpenStandardOutput();
        JsonSerializer.Serialize(output, document, document.GetType(), OptionsFor(document));
        output.Write("\n"u8);
    }

    private static void WriteLine(Stream stream, string text)
    {
        using (stream) stream.Write(Encoding.UTF8.GetBytes(text + "\n"));
    }
}
