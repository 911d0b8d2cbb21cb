using Grpc.Core;
using Lims.Hosting.Messaging;

namespace Lims.Acquisition.Service.Importing;

/// <summary>A full or unwritable store is no fault of the file, so it is no refusal on record: the inbox and the rigs try again.</summary>
internal static class Storage
{
    public static bool HasFailed(Exception error) => error is IOException or UnauthorizedAccessException && !Outages.IsOutage(error);

    public static RpcException Failure(Exception error) => new(new Status(
        StatusCode.ResourceExhausted,
        $"The store for signals is full or cannot be written, so the file was not taken; send it again once that is mended. {error.Message}"));
}
