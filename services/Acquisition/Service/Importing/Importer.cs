using Lims.Acquisition.Core.Formats;
using Lims.Acquisition.Core.Laboratory;
using Lims.Acquisition.Core.Recordings;
using Lims.Acquisition.Service.Erasing;
using Lims.Acquisition.Service.Laboratory;
using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Contracts.Trail;
using Lims.Hosting;
using Lims.Hosting.Blobs;
using Lims.Hosting.Events;
using Lims.Signals;
using Lims.V1;
using TrialLayout = Lims.Contracts.Events.TrialLayout;

namespace Lims.Acquisition.Service.Importing;

/// <summary>The session that a recording comes from, and the event that ended it.</summary>
internal sealed record SessionSource(string Session, EventLink Ended, IReadOnlyList<Warning> Warnings, LiveFile Samples);

/// <summary>Takes a file into a study, and asks for its analysis.</summary>
internal sealed class Importer(
    EventLog log, Registry registry, Repeats repeats, Identities identities, BlobStore blobs, IViews views, ServiceSettings settings)
{
    /// <summary>Uploads wait on disk, and only this many are read at once, so a burst cannot exhaust memory.</summary>
    private static readonly FairPlaces Readers = new(Math.Clamp(Environment.ProcessorCount, 2, 4));

    /// <summary>Refuses what is wrong with the details, before the file is sent.</summary>
    /// <param name="source">A session was held to the plan when it began. Its samples are never refused for a later amendment.</param>
    public async Task<(FrozenProtocol Protocol, TrialLayout Layout)> Check(ImportDetails details, CancellationToken cancel, SessionSource? source = null)
    {
        if (source is null) Study.OfPeople(details.Study);
        if (source is null && details.HasVisit && details.Visit is < 1 or > 1000) throw new RefusedException("A visit's number must lie between 1 and 1,000.");
        if (details.HasCondition) Names.Check(details.Condition, "A condition");
        var layout = AnalysisRequests.Check(Layout(details.Layout));
        var protocol = await registry.Check(details.Study, details.Subject, details.Protocol, details.Create, cancel);
        AnalysisRequests.CheckProtocol(protocol);
        if (source is null) CheckCost(protocol, evoked => evoked.Rejection.TrialsNeeded);
        return (protocol, source is null ? Planning.Hold(await registry.PlanOf(details.Study, cancel), protocol, layout) : layout);
    }

    public void CheckCost(FrozenProtocol protocol, Func<EvokedProtocol, int> trials)
    {
        if (protocol.Settings() is EvokedProtocol evoked) AnalysisCost.Check(evoked, trials(evoked), settings.MostAnalysisSeconds);
    }

    public void CheckCost(string id, RecordingSealed recording, FrozenProtocol protocol, TrialLayout layout) => CheckCost(
        protocol, evoked => AnalysisCost.TrialsIn(evoked, layout, recording.Seconds, blobs.Of(id).ReadJson<List<Marker>>(recording.Signals.Markers)));

    public async Task<ImportReply> Import(
        ImportDetails details, string path, string actor, CancellationToken cancel, string? eventsPath = null, SessionSource? source = null)
    {
        var (protocol, layout) = await Check(details, cancel, source);
        using var place = await Readers.Take(details.Study, cancel);
        var live = source?.Samples;
        var file = live?.File ?? await NotingRefusal(details, actor, () => RecordingFiles.Open(path, ReadingOf(details), eventsPath), cancel);
        var hash = live?.Hash ?? await NotingRefusal(details, actor, () => Sealing.HashOf(file), cancel);
        var id = Sealing.RecordingId(details.Study, hash);
        // Imports of one file take turns, so that one that fails cannot remove the blobs of another.
        await using var turn = await Turn.Take(views, $"import {id}", cancel);
        var recording = await Store(details, id, file, eventsPath is not null, turn, actor, Seal, Vet, cancel);
        RecordingSealed Seal() => live?.Seal(blobs.Of(id)) ?? Sealing.SealWoven(file, hash, blobs.Of(id));
        void Vet(RecordingSealed read)
        {
            _ = LeadRulings.OnArrival([], read, details.BadLeads);
            if (source is null) CheckCost(id, read, protocol, layout);
        }


        // Before anyone is registered, since the file may be another subject's.
        Recording.CheckSameOwner(await log.Read(Streams.Recording(id), cancel), details.Subject, recording);
        var enrolment = await registry.Enrol(details.Study, details.Subject, protocol, actor, cancel);
        var about = enrolment.About with { Recording = id, Session = source?.Session };
        var read = recording with { Warnings = [.. recording.Warnings, .. source?.Warnings ?? []] };
        IReadOnlyList<string> ChangesFrom(RecordingSealed known) => ReadingChanges.Between(known.Signals, read.Signals, blobs.Of(id));
        IEnumerable<(Origin, IEvent)> Decide(IReadOnlyList<TrailEvent> history) => Recording.Take(history, details.Subject, read, ChangesFrom)
            .Concat(LeadRulings.OnArrival(history, read, details.BadLeads))
            .Select(taken => (history.Count == 0 ? new Origin(actor, about, source?.Ended ?? enrolment.Subject) : new(actor, history[0].About), taken));
        await turn.Confirm(cancel);
        var stream = await log.Append(Streams.Recording(id), Decide, cancel);
        if (live is not null) await repeats.Note(id, cancel, live.Sketch);
        var reply = await Analyse(stream[0].About, enrolment, layout, null, actor, cancel);
        if (reply.IsNew && stream.Latest<RecordingReread>() is { Changes: not null } again) reply.Warnings.Add(again.Sentence());
        return reply;
    }

    public static async Task<Inspection> Inspect(ImportDetails details, string path, string? eventsPath, CancellationToken cancel)
    {
        using var place = await Readers.Take(study: "", cancel);
        return await Task.Run(() => Inspection.Of(RecordingFiles.Open(path, ReadingOf(details), eventsPath)), cancel);
    }

    public async Task<ImportReply> Analyse(About recording, Enrolment enrolment, TrialLayout layout, string? reason, string actor, CancellationToken cancel)
    {
        // No result comes before this, so no pooling can count the same samples twice.
        await repeats.Note(recording.Recording!, cancel);
        var reply = new ImportReply { RecordingId = recording.Recording };
        IEnumerable<(Origin, IEvent)> Decide(IReadOnlyList<TrailEvent> history)
        {
            (reply.AnalysisId, var request) = Recording.Analyse(history, enrolment.Protocol, layout, reason, enrolment.Study.Planned);
            reply.IsNew = request is not null;
            return request is null ? [] : [(new(actor, recording with { Analysis = reply.AnalysisId }, enrolment.Frozen), request)];
        }
        var stream = await log.Append(Streams.Recording(recording.Recording!), Decide, cancel);
        reply.Warnings.AddRange(stream.All<SamplesRepeated>().Select(repeated => repeated.Sentence()));
        if (enrolment.Study.Named(enrolment.Protocol.Name)?.Hash != enrolment.Protocol.Hash)
            reply.Warnings.Add($"This version of protocol {enrolment.Protocol.Name} is not the study's default, and does not become it.");
        return reply;
    }

    public static TrialLayout Layout(V1.TrialLayout? layout) => layout is null ? new() : new(
        layout.HasOnset ? layout.Onset : null, layout.HasSham ? layout.Sham : null,
        layout.HasEverySeconds ? layout.EverySeconds : null, layout.HasFirstSeconds ? layout.FirstSeconds : null);

    private static Reading ReadingOf(ImportDetails details) => details.Reading is { } told && !double.IsFinite(told.Threshold + told.RateHz + told.MainsHz)
        ? throw new RefusedException("--rate and --threshold must be numbers.")
        : Json.Read<Reading>(Google.Protobuf.JsonFormatter.Default.Format(details.Reading ?? new()));

    /// <param name="vet">What it refuses registers nobody, and leaves no blob.</param>
    private async Task<RecordingSealed> Store(
        ImportDetails details, string id, RecordingFile file, bool hasEventsTable, Turn turn, string actor, Func<RecordingSealed> seal,
        Action<RecordingSealed> vet, CancellationToken cancel)
    {
        var known = (await log.Read(Streams.Recording(id), cancel)).AsLastRead();
        if (blobs.IsErased(id)) throw new RefusedException("This file was erased from the study when its subject withdrew consent.");
        var subject = Streams.Subject(details.Study, details.Subject);
        try
        {
            // Kept before any blob is written, since it is also how a withdrawal finds them.
            if (known is null) await identities.Keep(id, subject, file, cancel);
            var isRead = known is not null && !hasEventsTable && Recording.IsSame(known.Reading, file.Told.Options);
            var read = isRead ? known! : await NotingRefusal(details, actor, seal, cancel);

            vet(read);
            if (known is null) await identities.KeepOriginals(id, subject, file, cancel);
            return read with
            {
                Visit = details.HasVisit ? details.Visit : known?.Visit,
                Condition = details.HasCondition ? details.Condition.Trim() : known?.Condition,
            };
        }
        catch (Exception error) when (error is RefusedException || Storage.HasFailed(error))
        {
            if (known is null) await identities.Discard(id, turn, cancel);
            if (error is RefusedException) throw;
            throw Storage.Failure(error);
        }
    }

    private async Task<T> NotingRefusal<T>(ImportDetails details, string actor, Func<T> read, CancellationToken cancel)
    {
        try
        {
            return await Task.Run(read, cancel);
        }
        catch (RefusedException refusal)
        {
            var origin = new Origin(actor, new(details.Study.Trim(), details.Subject.Trim()));
            await log.Append(Streams.Import($"{Guid.NewGuid():N}"[..16]), origin, _ => [new ImportFailed(refusal.Message)], cancel);
            throw;
        }
    }
}
