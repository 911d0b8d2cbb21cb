using Lims.Contracts;
using Lims.Contracts.Trail;
using Lims.Hosting.Blobs;
using Lims.Hosting.Events;

namespace Lims.Reporting.Service.Auditing;

/// <summary>
/// Each study's latest checkpoint, kept with the blobs, which shows if the database's has been cut back.
/// Callers take turns, so that an older one never replaces a newer, and none is read half written.
/// </summary>
internal sealed class CheckpointCopies(IViews views, BlobStore blobs)
{
    public async Task<TrailEvent?> Latest(string study, CancellationToken cancel)
    {
        await using var turn = await TurnAt(study, cancel);
        return Read(study);
    }

    public async Task Keep(string study, TrailEvent checkpoint, CancellationToken cancel)
    {
        await using var turn = await TurnAt(study, cancel);
        if (checkpoint.Position > (Read(study)?.Position ?? 0)) blobs.WriteNote(Streams.Checkpoints(study), Json.Write(checkpoint));
    }

    private Task<Turn> TurnAt(string study, CancellationToken cancel) => Turn.Take(views, $"copy of {Streams.Checkpoints(study)}", cancel);

    private TrailEvent? Read(string study) => blobs.ReadNote(Streams.Checkpoints(study)) is { } text ? Json.Read<TrailEvent>(text) : null;
}
