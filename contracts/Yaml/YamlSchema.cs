using System.ComponentModel.DataAnnotations;
using System.Reflection;
using System.Text.Json;
using System.Text.Json.Nodes;
using Lims.Contracts.Protocols;

namespace Lims.Contracts.Yaml;

/// <summary>The JSON Schema of a file of settings, from the records that <see cref="YamlBinder"/> fills. Rules between keys are not in it.</summary>
internal static class YamlSchema
{
    private static readonly JsonSerializerOptions Indented = new() { WriteIndented = true, NewLine = "\n" };

    /// <summary>The key <c>analysis</c> says which of three shapes a protocol has.</summary>
    public static string OfProtocols() => Document("A Lims protocol", new()
    {
        ["type"] = "object",
        ["required"] = new JsonArray("analysis"),
        ["properties"] = new JsonObject { ["analysis"] = Of(typeof(AnalysisKind)) },
        ["allOf"] = new JsonArray(
            When<EvokedProtocol>(AnalysisKind.Recurrence), When<ErpProtocol>(AnalysisKind.Cointegration), When<DcProtocol>(AnalysisKind.Dc)),
    });

    public static string Of<T>(string title) => Document(title, Of(typeof(T)));

    private static string Document(string title, JsonObject schema)
    {
        schema.Insert(0, "$schema", "http://json-schema.org/draft-07/schema#");
        schema.Insert(1, "title", title);
        return schema.ToJsonString(Indented) + "\n";
    }

    private static JsonObject When<T>(AnalysisKind kind) => new()
    {
        ["if"] = new JsonObject { ["properties"] = new JsonObject { ["analysis"] = new JsonObject { ["const"] = kind.Name() } } },
        ["then"] = Of(typeof(T)),
    };

    private static JsonObject Of(Type declared) => (Nullable.GetUnderlyingType(declared) ?? declared) switch
    {
        // YAML reads a label such as 1 as a number, and the binder takes it for text.
        var type when type == typeof(string) => new() { ["type"] = new JsonArray("string", "number") },
        var type when type == typeof(bool) => new() { ["enum"] = new JsonArray(true, false, "yes", "no") },
        var type when type == typeof(int) => new() { ["type"] = "integer" },
        var type when type == typeof(double) => new() { ["type"] = "number" },
        { IsEnum: true } type => new() { ["enum"] = ListOf(Enum.GetValues(type).Cast<Enum>().Select(Json.Name)) },
        var type when (type.GetElementType() ?? type.GenericTypeArguments.FirstOrDefault()) is { } item => new() { ["type"] = "array", ["items"] = Of(item) },
        var type => OfRecord(type),
    };

    private static JsonObject OfRecord(Type type)
    {
        static string Key(string? name) => JsonNamingPolicy.CamelCase.ConvertName(name!);
        var (parameters, keys) = (type.GetConstructors()[0].GetParameters(), new JsonObject());
        foreach (var parameter in parameters) keys[Key(parameter.Name)] = Ranged(Of(parameter.ParameterType), parameter);
        foreach (var later in type.GetProperties().Where(property => property.CanWrite)) keys.TryAdd(Key(later.Name), Ranged(Of(later.PropertyType), later));
        return new()
        {
            ["type"] = "object",
            ["additionalProperties"] = false,
            ["required"] = ListOf(parameters.Where(parameter => !parameter.HasDefaultValue).Select(parameter => Key(parameter.Name))),
            ["properties"] = keys,
        };
    }

    private static JsonObject Ranged(JsonObject schema, ICustomAttributeProvider key)
    {
        if (key.GetCustomAttributes(typeof(RangeAttribute), inherit: false) is [RangeAttribute range])
            (schema["minimum"], schema["maximum"]) = (Convert.ToDouble(range.Minimum), Convert.ToDouble(range.Maximum));
        return schema;
    }

    private static JsonArray ListOf(IEnumerable<string> names) => [.. names.Select(name => (JsonNode)name)];
}
