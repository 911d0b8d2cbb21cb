using System.Text.Json;
using System.Text.Json.Nodes;
using Lims.Acquisition.Core.Recordings;
using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Contracts.Trail;
using Lims.Reporting.Core.Audit;
using Lims.Reporting.Core.Pooling;
using Lims.Reporting.Core.Studies;
using Lims.Signals;
using Lims.Statistics.Core.Studies;

namespace Lims.Offline;

/// <summary>Recomputes a study's results: who counts in them, and what follows from that.</summary>
internal static class StudyReplay
{
    private static readonly Differences Compare = new((_, _) => false);

    public static Replayed Of(Evidence evidence, TrailEvent requested, TrailEvent stored)
    {
        var (id, request) = (Streams.IdOf(requested.Stream), StudyRequests.In(requested, evidence.BlobsOf));
        if ((request.Conduct is { } conduct ? ChoiceFault(evidence, request, conduct) : EntryFault(evidence, request)) is { } fault)
            return new(id, 0, null, new(requested.Id, fault));

        var now = StudyAnalysis.Run(request);
        var difference = Compare.First(Figures(stored.As<StudyAnalyzed>()), Figures(now));
        return new(id, request.Entries.Count + 1, now.Summary, difference is null ? null : new(stored.Id, $"{difference}."))
        {
            Reworded = [.. Rewording.Between(stored.Id, stored.Sentence(), now.Summary)],
        };
    }

    /// <summary>A false claim of repeated samples would leave a recording out. One about a recording that is erased or absent cannot be checked.</summary>
    public static Flaw? FalseRepeat(Evidence evidence, IReadOnlyList<TrailEvent> recording)
    {
        IEnumerable<Sketch> Sketches(string id) => evidence.Spool.Read(Streams.Recording(id))
            .Select(e => e.Payload() switch { RecordingSealed first => first.Signals, RecordingReread again => again.Signals, _ => null })
            .OfType<SignalSet>()
            .ToList()
            .Select(signals => SketchOf(signals, evidence.BlobsOf(id)));

        foreach (var (claim, repeated) in recording.WithEnvelopes<SamplesRepeated>())
        {
            var others = repeated.With.Select(one => one.Recording).Where(id => evidence.Recordings.Contains(id) && !evidence.IsErased(id));
            try
            {
                var own = Sketches(claim.About.Recording!).ToList();
                if (others.FirstOrDefault(id => !Sketches(id).Any(other => own.Exists(one => one.SecondsSharedWith(other) is not null))) is { } unlike)
                    return new(claim.Id, $"The recording does not hold the samples of recording {unlike}.");
            }
            catch (Exception unreadable) when (unreadable is IOException or InvalidDataException)
            {
                return new(claim.Id, $"The samples that it compares cannot be read: {unreadable.Message}");
            }
        }
        return null;
    }

    // A bundle's blobs can only be read from the start.
    private static Sketch SketchOf(SignalSet signals, IBlobs stored)
    {
        using var scratch = new ScratchFolder();
        var copies = new FolderBlobs(scratch.Path, durable: false);
        foreach (var channel in signals.Channels)
        {
            using var bytes = stored.Open(channel.Data);
            copies.Put(bytes);
        }
        return Sketch.Of(signals, copies);
    }

    // A part that is absent on record would not be compared, so its presence is a figure too.
    private static JsonElement Figures(StudyAnalyzed found)
    {
        var figures = JsonObject.Create(Json.ToElement(found with { Notes = [] }))!;
        figures["results"] = new[] { found.Primary, found.Second }.Count(result => result is not null);
        return Json.ToElement(figures);
    }

    private static string? ChoiceFault(Evidence evidence, StudyAnalysisRequested request, StudyConduct conduct)
    {
        try
        {
            var due = new StudyInputs(StudyFacts.From(evidence, conduct.Basis), conduct.Wanted, request.Latest).Request(conduct.Basis);
            return Compare.First(Facts(request), Facts(due)) is { } difference ? $"What went in does not follow from the trail: {difference}." : null;
        }
        catch (RefusedException refusal)
        {
            return $"The trail gives no such results. {refusal.Message}";
        }
    }

    // A protocol's text may differ in its comments, and a reason in its words.
    private static JsonElement Facts(StudyAnalysisRequested request)
    {
        var conduct = request.Conduct! with { Second = request.Conduct.Second ?? ["none"], Protocol = null };
        var facts = JsonObject.Create(Json.ToElement(request with
        {
            Protocol = request.Protocol with { Hash = FrozenProtocol.From(request.Protocol.Source).Hash, Source = "" },
            LeftOut = [.. request.LeftOut.Select(left => left with { Reason = "" })],
            Conduct = conduct,
        }))!;
        facts["planVersion"] = conduct.Plan?.Version ?? 0;
        facts["primaryProtocol"] = FrozenProtocol.From((request.Conduct.Protocol ?? request.Protocol).Source).Hash;
        return Json.ToElement(facts);
    }

    // Release 1.0 did not record how far the trail was known. Sex can be corrected later, and a failure can lift a post hoc mark.
    // It also took a level of 0 for an exposure.
    private static StudyEntry AsThen(StudyEntry now, StudyEntry then) => now with
    {
        Sex = then.Sex,
        PostHoc = then.PostHoc,
        Exposure = StudyEntries.IsOff(now.Exposure) && StudyEntries.IsOff(then.Exposure) ? then.Exposure : now.Exposure,
    };

    private static string? EntryFault(Evidence evidence, StudyAnalysisRequested request)
    {
        var analyses = evidence.Requests.ToLookup(about => about.Analysis);
        var entries = request.Entries.Select(entry =>
            analyses[entry.Analysis].Select(evidence.History).FirstOrDefault() is { Seal: not null } history
                ? AsThen(StudyEntries.Of(history), entry)
                : null);
        return Compare.First(Json.ToElement(request.Entries), Json.ToElement(entries.ToList())) is { } difference
            ? $"An entry does not follow from its analysis: {difference}."
            : null;
    }
}
