using Lims.Contracts;

namespace Lims.Signals;

/// <summary>Checks what people type into the records. It is stored as typed, and escaped wherever it is shown.</summary>
internal static class Names
{
    public static string Check(string name, string what) => name.Trim() is { Length: >= 1 and <= 80 } trimmed && !trimmed.Any(char.IsControl)
        ? trimmed
        : throw new RefusedException($"{what} must be one line of 1 to 80 characters.");

    /// <summary>The same for one that may be left out.</summary>
    public static string? Optional(string? name, string what) => string.IsNullOrWhiteSpace(name) ? null : Check(name, what);

    public static string? Text(string? text, string what) => text?.Trim() switch
    {
        null or "" => null,
        { Length: > 4000 } => throw new RefusedException($"{what} is longer than the limit of 4,000 characters."),
        var trimmed => trimmed,
    };
}
