using Google.Protobuf;
using Grpc.Core;
using Lims.Contracts;
using Lims.Contracts.Trail;
using Lims.Hosting.Access;
using Lims.V1;

namespace Lims.Hosting.Rpc;

/// <summary>What the endpoints of all services do with their calls.</summary>
internal static class Calls
{
    private static readonly JsonParser Lenient = new(JsonParser.Settings.Default.WithIgnoreUnknownFields(true));

    public static string Actor(this ServerCallContext context) => context.GetHttpContext().User.Actor();

    public static Event ToMessage(this TrailEvent e) => new() { Id = e.Id, Type = e.Type, Sentence = e.Sentence(), Json = Json.Write(e) };

    public static Added ToAdded(this IEnumerable<TrailEvent> events) => new() { Events = { events.Select(ToMessage) } };

    public static string? OrNull(this string text) => string.IsNullOrWhiteSpace(text) ? null : text;

    /// <summary>Fills a message from a record's JSON; the protos use the same names, so that no mapping can drift from the command line's output.</summary>
    public static T ToMessage<T>(string json) where T : IMessage, new() => Lenient.Parse<T>(json);

    public static async Task WriteEvents(this IServerStreamWriter<Event> replies, IEnumerable<TrailEvent> events, CancellationToken cancel)
    {
        foreach (var e in events) await replies.WriteAsync(e.ToMessage(), cancel);
    }

    public static async Task WritePieces<T>(this IServerStreamWriter<T> replies, Stream source, Func<ByteString, T> wrap, CancellationToken cancel)
    {
        var buffer = new byte[1 << 18];
        for (int count; (count = await source.ReadAsync(buffer, cancel)) > 0;) await replies.WriteAsync(wrap(ByteString.CopyFrom(buffer, 0, count)), cancel);
    }

    public static Task WriteText(this IServerStreamWriter<Bytes> replies, string text, CancellationToken cancel) =>
        replies.WritePieces(new MemoryStream(System.Text.Encoding.UTF8.GetBytes(text)), data => new Bytes { Data = data }, cancel);
}
