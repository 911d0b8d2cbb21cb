using System.Text.Json.Nodes;
using YamlDotNet.Core;
using YamlDotNet.Core.Events;
using YamlDotNet.RepresentationModel;

namespace Lims.Contracts.Yaml;

/// <summary>A setting that is wrong in the light of others, with the dotted path of the key to point at.</summary>
internal sealed record Problem(string Path, string Message);

/// <summary>A YAML file of settings, read strictly: every refusal names its line.</summary>
internal sealed class YamlSettings
{
    private const int MostCharacters = 256 * 1024;
    private const int DeepestNesting = 16;

    private readonly YamlMappingNode root;
    private readonly YamlBinder binder;

    /// <param name="what">What the file is, to begin a sentence: "The protocol".</param>
    public YamlSettings(string text, string what)
    {
        binder = new YamlBinder(what);
        if (text.Length > MostCharacters) throw new RefusedException($"{what} is longer than the limit of {MostCharacters:N0} characters.");
        if (text.Contains('\0')) throw new RefusedException($"{what} is not a text file.");
        var stream = new YamlStream();
        try
        {
            CheckStructure(text);
            stream.Load(new StringReader(text));
        }
        catch (YamlException error)
        {
            // The parser blames the place where the block began.
            var tabbed = Array.FindIndex(text.Split('\n'), line => line.TrimStart(' ').StartsWith('\t') && line.Trim() is not ("" or ['#', ..]));
            if (tabbed >= 0) throw binder.Refuse(tabbed + 1, "a tab indents this line; YAML takes only spaces");
            throw binder.Refuse(error.Start.Line, $"this is not valid YAML ({Words.Printable(error.Message).TrimEnd('.')})");
        }
        root = stream.Documents is [{ RootNode: YamlMappingNode map }]
            ? map
            : throw new RefusedException($"{what} must be one YAML document of keys and values.");
    }

    /// <summary>Reads one top-level key ahead of the rest, where it says what the rest must be.</summary>
    public T? Peek<T>(string key) where T : struct =>
        root.Children.Keys.FirstOrDefault(name => YamlBinder.IsKey(name, key)) is { } found ? (T)binder.Bind(root[found], typeof(T), key).Value : null;

    /// <summary>The settings, and the keys that the file sets, as JSON.</summary>
    public (T Value, JsonNode Written) Read<T>(Func<T, IEnumerable<Problem>> check)
    {
        var (value, written) = binder.Bind(root, typeof(T), "");
        return check((T)value).FirstOrDefault() is { } problem ? throw binder.Refuse(problem.Path, problem.Message) : ((T)value, written);
    }

    // The loader recurses and follows aliases, so a small file could otherwise exhaust the stack or the clock.
    private void CheckStructure(string text)
    {
        var parser = new Parser(new StringReader(text));
        var depth = 0;
        long line = 1;
        try
        {
            while (parser.MoveNext())
            {
                line = parser.Current!.Start.Line;
                if (parser.Current is AnchorAlias) throw binder.Refuse(line, "aliases (*name) are not supported; write the value out");
                if ((depth += parser.Current.NestingIncrease) > DeepestNesting) throw binder.Refuse(line, "the settings are nested too deeply");
            }
        }
        catch (InvalidOperationException)
        {
            throw binder.Refuse(line, "this is not valid YAML (a bracket or quote near here is not closed)");
        }
    }
}
