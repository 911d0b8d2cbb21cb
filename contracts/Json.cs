using System.Reflection;
using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Serialization;
using System.Text.Json.Serialization.Metadata;

namespace Lims.Contracts;

/// <summary>The one JSON spelling of events, blobs and command output.</summary>
public static class Json
{
    public static JsonSerializerOptions Options { get; } = new()
    {
        PropertyNamingPolicy = JsonNamingPolicy.CamelCase,
        DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull,
        RespectNullableAnnotations = true,
        IgnoreReadOnlyProperties = true,
        Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
        Converters = { new JsonStringEnumConverter(JsonNamingPolicy.KebabCaseLower, allowIntegerValues: false) },
        TypeInfoResolver = new DefaultJsonTypeInfoResolver { Modifiers = { RequireFieldsOfEvents } },
    };

    public static string Write<T>(T value) => JsonSerializer.Serialize(value, Options);

    public static JsonElement ToElement(object value) => JsonSerializer.SerializeToElement(value, value.GetType(), Options);

    public static T Read<T>(string json) => JsonSerializer.Deserialize<T>(json, Options) ?? throw new JsonException("The document is null.");

    public static T Read<T>(Stream json) => JsonSerializer.Deserialize<T>(json, Options) ?? throw new JsonException("The document is null.");

    /// <summary>The spelling of an enum's value in JSON, YAML and sentences.</summary>
    internal static string Name(this Enum value) =>
        value.GetType().GetField(value.ToString())?.GetCustomAttribute<JsonStringEnumMemberNameAttribute>()?.Name
        ?? JsonNamingPolicy.KebabCaseLower.ConvertName(value.ToString());

    /// <summary>The value that a user named, in any letter case.</summary>
    internal static T Choice<T>(string name, string what) where T : struct, Enum =>
        Enum.GetValues<T>().Cast<T?>().FirstOrDefault(value => value!.Value.Name().Equals(name.Trim(), StringComparison.OrdinalIgnoreCase))
        ?? throw new RefusedException($"{what} must be {Words.List(Enum.GetValues<T>().Select(value => value.Name()), "or")}, not {Words.Quote(name)}.");

    // Otherwise a field that is missing would pass for 0, or fail far from where it was read.
    private static void RequireFieldsOfEvents(JsonTypeInfo type)
    {
        if (type.Type.Namespace != typeof(Events.AnalysisRequested).Namespace) return;
        foreach (var property in type.Properties) property.IsRequired |= property.AssociatedParameter is { HasDefaultValue: false, IsNullable: false };
    }
}
