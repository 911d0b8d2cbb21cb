using System.Text.Json;
using Google.Protobuf;
using Lims.V1;

namespace Lims.Cli.Terminal;

/// <summary>Prints the services' replies. Their JSON is that of the protos, with default values written out.</summary>
internal static class Replies
{
    private static readonly JsonFormatter Formatter = new(JsonFormatter.Settings.Default.WithFormatDefaultValues(true));

    public static void Reply(this Output output, IMessage reply, Action forPeople) => output.Answer(ToElement(reply), forPeople);

    public static JsonElement ToElement(IMessage message) => JsonElement.Parse(Formatter.Format(message));

    public static void Added(this Output output, IEnumerable<Event> events, IEnumerable<string>? warnings = null) =>
        output.Answer(new { Events = events.Select(e => JsonElement.Parse(e.Json)), Warnings = warnings }, () =>
        {
            foreach (var sentence in events.Select(e => e.Sentence).DefaultIfEmpty("That was on record already.")) output.Line(sentence);
            foreach (var warning in warnings ?? []) output.Line($"Warning: {warning}");
        });

    /// <summary>A record, or an anonymous object, as the message of the same shape. What is null stays unset.</summary>
    public static T As<T>(object fields) where T : IMessage, new() => JsonParser.Default.Parse<T>(Output.ToJson(fields));

    /// <summary>A message as the record of the same shape.</summary>
    public static T To<T>(IMessage message) => Contracts.Json.Read<T>(Formatter.Format(message));

    public static string Clock(double seconds) => $"{(int)(seconds / 60)}:{(int)seconds % 60:00}";
}
