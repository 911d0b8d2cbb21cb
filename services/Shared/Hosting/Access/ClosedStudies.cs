using Grpc.Core;
using Lims.Contracts.Trail;

namespace Lims.Hosting.Access;

/// <summary>The studies that are closed to one caller.</summary>
/// <param name="Folded">Their names, as <see cref="Streams.Fold"/> gives them.</param>
internal sealed record ClosedStudies(string[] Folded)
{
    public static ClosedStudies None { get; } = new([]);

    // Lists drop a NUL from a name before they look it up.
    public bool Has(string? study) => study is not null && Folded.Contains(Streams.Fold(study.Replace("\0", "")));

    public void Check(string? study)
    {
        if (Has(study)) throw new RpcException(new(StatusCode.PermissionDenied, "That study is closed to you; one of its members, or an admin, can add you."));
    }
}
