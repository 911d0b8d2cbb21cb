using System.IO.Pipelines;
using Google.Protobuf;
using Grpc.Core;
using Lims.Contracts;
using Lims.Contracts.Trail;
using Lims.Hosting.Access;
using Lims.V1;
using Microsoft.AspNetCore.Http;

namespace Lims.Hosting.Rpc;

/// <summary>What the endpoints of all services do with their calls.</summary>
internal static class Calls
{
    /// <summary>Below the size of .NET's large objects, each of which would bring a full collection nearer.</summary>
    public const int PieceBytes = 80_000;

    private static readonly JsonParser Lenient = new(JsonParser.Settings.Default.WithIgnoreUnknownFields(true));

    public static string Actor(this ServerCallContext context) => context.GetHttpContext().User.Actor();

    /// <summary>For a route whose answer crosses studies. One that names its study has been through <see cref="StudyGate"/>.</summary>
    public static Task<ClosedStudies> Closed(this ServerCallContext context) => context.GetHttpContext().Closed();

    public static Task<ClosedStudies> Closed(this HttpContext context) => context.RequestServices.GetRequiredService<Roster>().ClosedTo(context.User);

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
        var buffer = new byte[PieceBytes];
        for (int count; (count = await source.ReadAsync(buffer, cancel)) > 0;) await replies.WriteAsync(wrap(ByteString.CopyFrom(buffer, 0, count)), cancel);
    }

    /// <summary>Sends what <paramref name="write"/> writes, which waits whenever the receiver does.</summary>
    public static async Task WriteAsMade(this IServerStreamWriter<Bytes> replies, Action<Stream> write, CancellationToken cancel)
    {
        var pipe = new Pipe(new PipeOptions(pauseWriterThreshold: 1 << 20, resumeWriterThreshold: 1 << 19));
        var making = Task.Factory.StartNew(Make, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);
        try
        {
            await replies.WritePieces(pipe.Reader.AsStream(), data => new Bytes { Data = data }, cancel);
        }
        finally
        {
            // The writer fails at its next write, and must have ended before what it reads is disposed.
            await pipe.Reader.CompleteAsync(new OperationCanceledException());
            await making;
        }

        void Make()
        {
            try
            {
                var buffered = new BufferedStream(pipe.Writer.AsStream(), PieceBytes);
                write(buffered);
                buffered.Flush();
                pipe.Writer.Complete();
            }
            catch (Exception error)
            {
                pipe.Writer.Complete(error);
            }
        }
    }
}
