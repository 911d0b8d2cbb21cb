using System.ComponentModel.DataAnnotations;
using System.Globalization;
using System.Reflection;
using System.Text.Json;
using System.Text.Json.Nodes;
using YamlDotNet.RepresentationModel;

namespace Lims.Contracts.Yaml;

/// <summary>A setting's value, and the same as JSON with only the keys that were written.</summary>
internal sealed record Bound(object Value, JsonNode Written);

/// <summary>
/// Turns YAML into a record: its constructor's parameters are the keys, and those with defaults are optional. A public constructor
/// cannot gain a parameter, so later keys are properties that can be set.
/// </summary>
internal sealed class YamlBinder(string what)
{
    private readonly Dictionary<string, long> lines = [];

    public static bool IsKey(YamlNode node, string name) => string.Equals((node as YamlScalarNode)?.Value, name, StringComparison.OrdinalIgnoreCase);

    public RefusedException Refuse(long line, string message) => new($"{what}, line {line}: {message}.");

    public RefusedException Refuse(string path, string message)
    {
        while (path.Length > 0 && !lines.ContainsKey(path)) path = path[..Math.Max(0, path.LastIndexOf('.'))];
        return Refuse(lines.GetValueOrDefault(path, 1), message);
    }

    public Bound Bind(YamlNode node, Type type, string path)
    {
        type = Nullable.GetUnderlyingType(type) ?? type;
        lines.TryAdd(path, node.Start.Line);
        if (type.IsPrimitive || type.IsEnum || type == typeof(string)) return Scalar(node, type, path);
        return (type.GetElementType() ?? type.GenericTypeArguments.FirstOrDefault()) is { } itemType ? List(node, itemType, path) : Record(node, type, path);
    }

    private Bound List(YamlNode node, Type itemType, string path)
    {
        if (node is not YamlSequenceNode list) throw Refuse(path, $"{path} must be a list, such as [a, b]");
        var (values, written) = (Array.CreateInstance(itemType, list.Children.Count), new JsonArray());
        for (var index = 0; index < values.Length; index++)
        {
            var item = Bind(list[index], itemType, $"{path}.{index + 1}");
            values.SetValue(item.Value, index);
            written.Add(item.Written);
        }
        return new(values, written);
    }

    private Bound Record(YamlNode node, Type type, string path)
    {
        if (node is not YamlMappingNode map) throw Refuse(path, $"{path} must hold keys and values");
        var constructor = type.GetConstructors()[0];
        var parameters = constructor.GetParameters().ToDictionary(p => JsonNamingPolicy.CamelCase.ConvertName(p.Name!));
        var later = type.GetProperties().Where(p => p.CanWrite).Select(p => KeyValuePair.Create(JsonNamingPolicy.CamelCase.ConvertName(p.Name), p))
            .Where(property => !parameters.ContainsKey(property.Key)).ToDictionary();
        List<string> keys = [.. parameters.Keys, .. later.Keys];
        var prefix = path.Length == 0 ? "" : path + ".";
        var (values, written) = (new Dictionary<string, object>(), new JsonObject());
        foreach (var (keyNode, value) in map)
        {
            var key = keys.Find(name => IsKey(keyNode, name)) ?? throw Unknown(keyNode, keys);
            if (written.ContainsKey(key)) throw Refuse(keyNode.Start.Line, $"{prefix}{key} is set twice");
            lines[prefix + key] = keyNode.Start.Line;
            if (value is YamlScalarNode { Style: YamlDotNet.Core.ScalarStyle.Plain, Value: "" or "~" or "null" }) continue;

            var parameter = parameters.GetValueOrDefault(key);
            (values[key], written[key]) = Bind(value, parameter?.ParameterType ?? later[key].PropertyType, prefix + key);
            CheckRange((ICustomAttributeProvider?)parameter ?? later[key], values[key], prefix + key);
        }
        if (parameters.Keys.FirstOrDefault(key => !parameters[key].HasDefaultValue && !written.ContainsKey(key)) is { } missing)
            throw Refuse(prefix + missing, $"{prefix}{missing} is missing");

        var record = constructor.Invoke([.. parameters.Keys.Select(key => values.GetValueOrDefault(key, Type.Missing))]);
        foreach (var key in later.Keys.Intersect(values.Keys)) later[key].SetValue(record, values[key]);
        return new(record, written);
    }

    private Bound Scalar(YamlNode node, Type type, string path)
    {
        var text = (node as YamlScalarNode)?.Value?.Trim() ?? throw Refuse(path, $"{path} must be a single value");
        var (value, expected) = type switch
        {
            _ when type == typeof(string) => (text.Length > 0 && Words.Printable(text) == text ? new Bound(text, text) : null, "one line of text"),
            _ when type == typeof(bool) => (Truth(text), "true or false"),
            _ when type == typeof(int) => (int.TryParse(text, out var whole) ? new Bound(whole, whole) : null, "a whole number"),
            _ when type == typeof(double) => (Number(text), "a number with a decimal point, such as 0.5"),
            _ => Choice(text, [.. Enum.GetValues(type).Cast<Enum>()]),
        };
        return value ?? throw Refuse(path, $"{path} must be {expected}, not {Words.Quote(text)}");
    }

    private static Bound? Truth(string text) => text.ToLowerInvariant() switch
    {
        "true" or "yes" => new(true, true),
        "false" or "no" => new(false, false),
        _ => null,
    };

    private static Bound? Number(string text) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var number) && double.IsFinite(number) ? new(number, number) : null;

    private static (Bound?, string) Choice(string text, Enum[] choices) =>
    (
        Array.Find(choices, choice => choice.Name().Equals(text, StringComparison.OrdinalIgnoreCase)) is { } chosen ? new(chosen, chosen.Name()) : null,
        Words.List(choices.Select(Json.Name), "or")
    );

    private void CheckRange(ICustomAttributeProvider key, object value, string path)
    {
        if (key.GetCustomAttributes(typeof(RangeAttribute), inherit: false) is not [RangeAttribute range]) return;
        var number = Convert.ToDouble(value);
        if (number < Convert.ToDouble(range.Minimum) || number > Convert.ToDouble(range.Maximum))
            throw Refuse(path, $"{path} must lie between {range.Minimum} and {range.Maximum}, not at {number}");
    }

    private RefusedException Unknown(YamlNode key, IEnumerable<string> known)
    {
        var typed = (key as YamlScalarNode)?.Value ?? "?";
        var nearest = known.MinBy(name => EditDistance(name, typed))!;
        var isNear = EditDistance(nearest, typed) <= Math.Max(2, nearest.Length / 4);
        return Refuse(key.Start.Line, $"{Words.Quote(typed)} is not a key here; use {(isNear ? $"'{nearest}'" : Words.List(known, "or"))}");
    }

    private static int EditDistance(string a, string b)
    {
        var row = Enumerable.Range(0, b.Length + 1).ToArray();
        foreach (var letter in a)
        {
            var diagonal = row[0]++;
            for (var j = 1; j <= b.Length; j++)
                (row[j], diagonal) = (Math.Min(Math.Min(row[j], row[j - 1]) + 1, diagonal + (letter == b[j - 1] ? 0 : 1)), row[j]);
        }
        return row[^1];
    }
}
