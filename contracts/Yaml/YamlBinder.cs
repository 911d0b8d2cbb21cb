using System.ComponentModel.DataAnnotations;
using System.Globalization;
using System.Reflection;
using System.Text.Json;
using System.Text.Json.Nodes;
using YamlDotNet.RepresentationModel;

namespace Lims.Contracts.Yaml;

/// <summary>Turns YAML into JSON in the shape of a record: its constructor's parameters are the keys, and those with defaults are optional.</summary>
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

    public JsonNode Bind(YamlNode node, Type type, string path)
    {
        type = Nullable.GetUnderlyingType(type) ?? type;
        lines.TryAdd(path, node.Start.Line);
        if (type.IsPrimitive || type.IsEnum || type == typeof(string)) return Scalar(node, type, path);
        if ((type.GetElementType() ?? type.GenericTypeArguments.FirstOrDefault()) is not { } itemType) return Record(node, type, path);
        if (node is not YamlSequenceNode list) throw Refuse(path, $"{path} must be a list, such as [a, b]");
        return new JsonArray([.. list.Select((item, index) => Bind(item, itemType, $"{path}.{index + 1}"))]);
    }

    private JsonObject Record(YamlNode node, Type type, string path)
    {
        if (node is not YamlMappingNode map) throw Refuse(path, $"{path} must hold keys and values");
        var keys = type.GetConstructors()[0].GetParameters().ToDictionary(p => JsonNamingPolicy.CamelCase.ConvertName(p.Name!));
        var prefix = path.Length == 0 ? "" : path + ".";
        var result = new JsonObject();
        foreach (var (keyNode, value) in map)
        {
            var key = keys.Keys.FirstOrDefault(name => IsKey(keyNode, name)) ?? throw Unknown(keyNode, keys.Keys);
            if (result.ContainsKey(key)) throw Refuse(keyNode.Start.Line, $"{prefix}{key} is set twice");
            lines[prefix + key] = keyNode.Start.Line;
            if (value is YamlScalarNode { Style: YamlDotNet.Core.ScalarStyle.Plain, Value: "" or "~" or "null" }) continue;
            result[key] = Bind(value, keys[key].ParameterType, prefix + key);
            CheckRange(keys[key], result[key]!, prefix + key);
        }
        var missing = keys.Where(key => !key.Value.HasDefaultValue && !result.ContainsKey(key.Key)).Select(key => prefix + key.Key).FirstOrDefault();
        return missing is null ? result : throw Refuse(missing, $"{missing} is missing");
    }

    private JsonValue Scalar(YamlNode node, Type type, string path)
    {
        var text = (node as YamlScalarNode)?.Value?.Trim() ?? throw Refuse(path, $"{path} must be a single value");
        var (value, expected) = type switch
        {
            _ when type == typeof(string) => (text.Length > 0 && !text.Any(char.IsControl) ? JsonValue.Create(text) : null, "one line of text"),
            _ when type == typeof(bool) => (Truth(text), "true or false"),
            _ when type == typeof(int) => (int.TryParse(text, out var whole) ? JsonValue.Create(whole) : null, "a whole number"),
            _ when type == typeof(double) => (Number(text), "a number with a decimal point, such as 0.5"),
            _ => Choice(text, [.. Enum.GetValues(type).Cast<Enum>().Select(Json.Name)]),
        };
        return value ?? throw Refuse(path, $"{path} must be {expected}, not {Words.Quote(text)}");
    }

    private static JsonValue? Truth(string text) => text.ToLowerInvariant() switch
    {
        "true" or "yes" => JsonValue.Create(true),
        "false" or "no" => JsonValue.Create(false),
        _ => null,
    };

    private static JsonValue? Number(string text) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var number) && double.IsFinite(number) ? JsonValue.Create(number) : null;

    private static (JsonValue?, string) Choice(string text, string[] names) =>
        (JsonValue.Create(names.FirstOrDefault(name => name.Equals(text, StringComparison.OrdinalIgnoreCase))), Words.List(names, "or"));

    private void CheckRange(ParameterInfo key, JsonNode value, string path)
    {
        if (key.GetCustomAttribute<RangeAttribute>() is not { } range) return;
        var number = double.Parse(value.ToJsonString());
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
