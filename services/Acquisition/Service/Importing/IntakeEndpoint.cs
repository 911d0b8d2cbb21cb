using Grpc.Core;
using Lims.Acquisition.Core.Formats;
using Lims.Acquisition.Core.Laboratory;
using Lims.Acquisition.Core.Recordings;
using Lims.Acquisition.Service.Laboratory;
using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Contracts.Trail;
using Lims.Hosting.Access;
using Lims.Hosting.Events;
using Lims.Hosting.Rpc;
using Lims.Signals;
using Lims.V1;

namespace Lims.Acquisition.Service.Importing;

/// <summary>Admits subjects to sessions, and takes the samples of the rigs.</summary>
internal sealed class IntakeEndpoint(Registry registry, Importer importer, IRosterSource roster, EventLog log, TimeProvider clock) : Intake.IntakeBase
{
    private static readonly TimeSpan CheckConsentEvery = TimeSpan.FromMilliseconds(500);

    public override async Task<ProtocolChoice> ResolveProtocol(FreezeProtocolRequest request, ServerCallContext context) =>
        new() { Yaml = Registry.Choose(Study.From(await registry.NeedStudy(request.Study, context.CancellationToken)), request.Protocol).Source };

    public override async Task<RosterReply> GetRoster(RosterRequest request, ServerCallContext context) =>
        new() { Json = await roster.Read() ?? "" };

    public override async Task<Admission> Admit(AdmitRequest request, ServerCallContext context)
    {
        var (cancel, protocol) = (context.CancellationToken, FrozenProtocol.From(request.ProtocolYaml));
        if (request.Phantom) return await AdmitPhantom(request, protocol, context);
        // Decided once without writing, so that a refused session freezes no protocol.
        var decide = await Rehearsed(request, protocol, cancel);
        var enrolment = await registry.Enrol(request.Key!.Study, request.Key.Subject, protocol, context.Actor(), cancel);
        var origin = new Origin(context.Actor(), enrolment.About with { Session = request.Session }, enrolment.Frozen);
        var stream = await log.Append(enrolment.Subject.Stream, origin, decide, cancel);
        return new() { Event = Json.Write(stream[^1]) };
    }

    public override async Task<Admission> Rehearse(AdmitRequest request, ServerCallContext context)
    {
        await Rehearsed(request, FrozenProtocol.From(request.ProtocolYaml), context.CancellationToken);
        return new();
    }

    /// <summary>The status Aborted tells the rig that the samples are not wanted; after any other it keeps them, and tries again.</summary>
    public override async Task<ImportReply> Record(IAsyncStreamReader<RecordRequest> requestStream, ServerCallContext context)
    {
        var cancel = context.CancellationToken;
        var opening = (await requestStream.MoveNext(cancel) ? requestStream.Current.Opening : null)
            ?? throw new RefusedException("A recording starts with its opening.");
        if (opening.Channels.Count is < 1 or > Limits.Channels || !(opening.RateHz is >= 1 and <= Limits.HighestRateHz))
            throw new RefusedException("The recording's channels or rate are past the limits.");
        await CheckAdmitted(opening, cancel);
        await context.WriteResponseHeadersAsync([]);

        using var folder = new ScratchFolder();
        var channels = opening.Channels.Select(
            c => new LiveChannel(c.Name, c.Unit, c.Scale, c.HasHighPassHz ? c.HighPassHz : null, c.HasLimit ? c.Limit : null, c.Withheld));
        using var live = new LiveRecording(folder.Path, [.. channels], (int)Math.Round(opening.RateHz));
        for (var checkedAt = clock.GetTimestamp(); await requestStream.MoveNext(cancel) && requestStream.Current.Closing is null;)
        {
            live.Add(requestStream.Current.Samples.Span);
            if (clock.GetElapsedTime(checkedAt) < CheckConsentEvery) continue;
            await CheckAdmitted(opening, cancel);
            checkedAt = clock.GetTimestamp();
        }

        var closing = requestStream.Current?.Closing ?? throw new RefusedException("A recording ends with its closing.");
        await CheckAdmitted(opening, cancel);
        if (live.Samples == 0) throw new RpcException(new(StatusCode.Aborted, "No samples were taken."));
        var (name, start) = ($"session-{opening.Session}.bdf", DateTimeOffset.FromUnixTimeSeconds(opening.StartUnixSeconds));
        var markers = closing.Markers.Select(m => new Marker(m.Time, m.Label, m.Duration > 0 ? m.Duration : null));
        var file = await Task.Run(() => live.Finish(name, [.. markers], opening.Simulated, start), cancel);
        var details = new ImportDetails
        {
            Study = opening.Key.Study,
            Subject = opening.Key.Subject,
            Protocol = new() { Yaml = opening.ProtocolYaml },
            Visit = opening.Visit,
        };
        var warnings = closing.Warnings.Select(text => new Warning(WarningKind.Timing, text));
        var source = new SessionSource(opening.Session, new(closing.CauseId, closing.CauseHash), [.. warnings], file);
        return await importer.Import(details, name, context.Actor(), cancel, source: source);
    }

    /// <summary>The decision to admit, once it has passed on what is known now.</summary>
    private async Task<Func<IReadOnlyList<TrailEvent>, IEnumerable<IEvent>>> Rehearsed(AdmitRequest request, FrozenProtocol protocol, CancellationToken cancel)
    {
        var study = await registry.NeedStudy(Study.OfPeople(request.Key?.Study ?? ""), cancel);
        var plan = study.Latest<StudyPlanned>()?.Plan;
        Planning.Hold(plan, protocol, new());
        CheckCost(protocol);
        if (plan?.Phantom is true && request.PhantomLacking != "")
            throw new RefusedException($"The study's plan asks for a phantom run without a response. {request.PhantomLacking}");

        var limits = study.Latest<StudyLimited>() ?? StudyLimits.None;
        var exposure = new ExposureAsked(request.ExposureSeconds, request.EarlierExposureSeconds);
        IEnumerable<IEvent> Decide(IReadOnlyList<TrailEvent> history) =>
            new Subject(history).Admit(protocol.Settings(), request.Session, request.ImpedanceOverride, limits, exposure, clock.GetUtcNow());
        _ = Decide(await registry.NeedSubject(request.Key, cancel));
        return Decide;
    }

    private async Task<Admission> AdmitPhantom(AdmitRequest request, FrozenProtocol protocol, ServerCallContext context)
    {
        var (rig, cancel) = (request.Key?.Subject ?? "", context.CancellationToken);
        CheckCost(protocol);
        var enrolment = await registry.Enrol(PhantomRunKept.Study, rig, protocol, context.Actor(), cancel);
        var origin = new Origin(context.Actor(), enrolment.About with { Session = request.Session }, enrolment.Frozen);
        var stream = await log.Append(enrolment.Subject.Stream, origin, history => new Subject(history).AdmitPhantom(request.Session), cancel);
        return new() { Event = Json.Write(stream[^1]) };
    }

    // Before the session, since its samples are never refused.
    private void CheckCost(FrozenProtocol protocol) => importer.CheckCost(protocol, evoked => evoked.Session?.Blocks?.Sum(block => block.Trials) ?? 0);

    private async Task CheckAdmitted(RecordRequest.Types.Opening opening, CancellationToken cancel)
    {
        var history = await registry.NeedSubject(opening.Key, cancel);
        if (!history.Any(e => e.About.Session == opening.Session)) throw new RefusedException($"Session {Words.Quote(opening.Session)} was never admitted.");
        if (new Subject(history).HasWithdrawn) throw new RpcException(new(StatusCode.Aborted, "The subject has withdrawn consent."));
        if (opening.Exposing && new Subject(history).Adverse.Hold is { } hold) throw new RpcException(new(StatusCode.OutOfRange, hold));
    }
}
