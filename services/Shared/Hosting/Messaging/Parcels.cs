using System.Security.Cryptography;
using System.Text;
using System.Text.Json;
using System.Text.Json.Serialization;
using Lims.Contracts;
using Lims.Contracts.Trail;
using Lims.Hosting.Blobs;

namespace Lims.Hosting.Messaging;

/// <summary>Packs events into messages that the broker takes. One that it refused would stop its service's relay for good.</summary>
internal sealed class Parcels(BlobStore blobs, ServiceSettings settings)
{
    private const int UsualBytes = 1 << 20;

    /// <summary>Room for MassTransit's envelope.</summary>
    private const int EnvelopeBytes = 4 << 10;

    /// <summary>Escapes every character that any serializer might, so that no size is guessed too low.</summary>
    private static readonly JsonSerializerOptions AtItsLongest = new(Json.Options) { Encoder = null, DefaultIgnoreCondition = JsonIgnoreCondition.Never };

    /// <param name="events">Consecutive events of one stream.</param>
    public IEnumerable<EventsCommitted> Pack(IEnumerable<TrailEvent> events)
    {
        var room = settings.BrokerMessageBytes - EnvelopeBytes;
        var (run, runBytes) = (new List<TrailEvent>(), 0L);
        foreach (var e in events)
        {
            var bytes = JsonSerializer.SerializeToUtf8Bytes(e, AtItsLongest).Length + 1;
            if (run.Count > 0 && runBytes + bytes > Math.Min(room, UsualBytes))
            {
                yield return new(run);
                (run, runBytes) = ([], 0);
            }
            if (bytes > room)
            {
                yield return ByReference(e);
                continue;
            }
            run.Add(e);
            runBytes += bytes;
        }
        if (run.Count > 0) yield return new(run);
    }

    public IReadOnlyList<TrailEvent> Unpack(EventsCommitted message) => message.Parcel is not { } hash
        ? message.Events
        : [Json.Read<TrailEvent>(blobs.ReadNote(NoteOf(hash)) ?? throw new FileNotFoundException($"The blob store lacks the large event {hash}."))];

    private static string NoteOf(string hash) =>
        Hashes.IsHex(hash, 64) ? $"{BlobStore.Derived}parcel-{hash}" : throw new InvalidDataException($"{Words.Quote(hash)} is no hash.");

    private EventsCommitted ByReference(TrailEvent e)
    {
        var text = Json.Write(e);
        var hash = Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(text)));
        blobs.WriteNote(NoteOf(hash), text);
        return new([]) { Parcel = hash };
    }
}
