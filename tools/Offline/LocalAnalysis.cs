using Lims.Acquisition.Core.Formats;
using Lims.Acquisition.Core.Recordings;
using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Contracts.Trail;
using Lims.Reporting.Core.Audit;
using Lims.Reporting.Core.Bundles;
using Lims.Reporting.Core.Results;
using Lims.Signals;

namespace Lims.Offline;

/// <summary>A whole analysis with no server. It leaves the same trail as the services, but for a study and a subject.</summary>
internal sealed class LocalAnalysis : IDisposable
{
    private const long MostBytesInMemory = 16 << 20;

    private readonly ScratchFolder? scratch;

    private LocalAnalysis(RecordingFile file)
    {
        scratch = file.Parts.Sum(part => new FileInfo(part.Path).Length) > MostBytesInMemory ? new() : null;
        Blobs = scratch is null ? new MemoryBlobs() : new FolderBlobs(scratch.Path, durable: false);
    }

    public IBlobs Blobs { get; }

    public AnalysisHistory History { get; private set; } = null!;

    /// <param name="badLeads">Each with the reason why it is marked.</param>
    public static LocalAnalysis Run(RecordingFile file, FrozenProtocol protocol, TrialLayout layout, Dictionary<string, string>? badLeads = null)
    {
        AnalysisRequests.CheckProtocol(protocol);
        var analysis = new LocalAnalysis(file);
        try
        {
            analysis.History = Analyse(Sealing.Seal(file, analysis.Blobs), protocol, layout, badLeads ?? [], analysis.Blobs);
            return analysis;
        }
        catch
        {
            analysis.Dispose();
            throw;
        }
    }

    /// <summary>No lab vouches for this trail, so it is signed by a key made for the purpose and thrown away.</summary>
    public void Export(Stream zip)
    {
        using var key = new SigningKey();
        using var evidence = new Evidence(History.About with { Analysis = null }, _ => Blobs);
        foreach (var e in History.All) evidence.Add(e.Stream, e.Service == Services.Reporting ? key.Sign(e) : e);
        BundleWriter.Write(zip, evidence, key, DateTimeOffset.UtcNow, []);
    }

    public void Dispose() => scratch?.Dispose();

    private static AnalysisHistory Analyse(
        RecordingSealed recording, FrozenProtocol protocol, TrialLayout layout, Dictionary<string, string> badLeads, IBlobs blobs)
    {
        var recordingId = Sealing.RecordingId("", recording.Hash);
        var (stream, user) = (Streams.Recording(recordingId), new Origin(Environment.UserName, new(Recording: recordingId)));
        var events = Chain.Extend(stream, null, user, DateTimeOffset.UtcNow, [recording, .. LeadRulings.OnArrival([], recording, badLeads)]);
        var plan = new AnalysisPlan(recording.Hash, protocol, layout) { BadChannels = LeadRulings.InForce(events) };
        var id = AnalysisRequests.IdOf(recordingId, plan, recording.Reading.AsTold);
        var asking = user with { About = user.About with { Analysis = id } };
        events.AddRange(Chain.Extend(stream, events[^1], asking, DateTimeOffset.UtcNow, [new AnalysisRequested(plan, recording.Signals, 1)]));
        events.AddRange(Pipeline.Run(events[^1], blobs));

        var sealing = new Origin(Services.ActorOf(Services.Reporting), asking.About, events[^1].Link);
        var seal = new AnalysisSealed(Closing.Heads(events[^1], events)!);
        return new(id, [.. events, .. Chain.Extend(Streams.Analysis(Services.Reporting, id), null, sealing, DateTimeOffset.UtcNow, [seal])]);
    }
}
