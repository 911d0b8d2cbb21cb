namespace Lims.Signals;

internal static class MarkerLabel
{
    private static readonly string[] BrainVisionTypes = ["Stimulus", "Response", "Comment", "Event", "Trigger", "Marker"];

    /// <summary>A label with its runs of spaces made single.</summary>
    public static string Tidy(string label) => string.Join(' ', label.Split(' ', StringSplitOptions.RemoveEmptyEntries));

    /// <summary>The same without the type that BrainVision puts before it: <c>Stimulus/S  1</c> is <c>S 1</c>.</summary>
    public static string Bare(string label) => Tidy(label.Split('/', 2) is [var type, [_, ..] rest] && BrainVisionTypes.Contains(type) ? rest : label);

    /// <summary>Whether a label is the wanted one, in any letter case, perhaps with a suffix after a slash.</summary>
    public static bool Matches(string label, string wanted) => (Tidy(label) + "/").StartsWith(Tidy(wanted) + "/", StringComparison.OrdinalIgnoreCase);
}
