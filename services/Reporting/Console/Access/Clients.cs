using Grpc.Core;
using Lims.Contracts;
using Lims.V1;

namespace Lims.Reporting.Console.Access;

/// <summary>The services, under the visitor's own token.</summary>
internal static class Clients
{
    public static Laboratory.LaboratoryClient Laboratory(this Visitor visitor) => new(visitor.To(Services.Acquisition));

    public static Documents.DocumentsClient Documents(this Visitor visitor) => new(visitor.To(Services.Acquisition));

    public static Recordings.RecordingsClient Recordings(this Visitor visitor) => new(visitor.To(Services.Acquisition));

    public static Audit.AuditClient Audit(this Visitor visitor) => new(visitor.To(Services.Reporting));

    public static V1.Studies.StudiesClient Studies(this Visitor visitor) => new(visitor.To(Services.Reporting));

    /// <param name="starting">Runs before the first piece is written, when no refusal can come any more.</param>
    public static async Task CopyTo(this AsyncServerStreamingCall<Bytes> download, Stream into, CancellationToken cancel, Action? starting = null)
    {
        using var call = download;
        await foreach (var (index, piece) in call.ResponseStream.ReadAllAsync(cancel).Index())
        {
            if (index == 0) starting?.Invoke();
            await into.WriteAsync(piece.Data.Memory, cancel);
        }
    }
}
