using System.Security.Cryptography;
using Grpc.Core;
using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Contracts.Trail;
using Lims.Hosting.Events;
using Lims.Hosting.Rpc;
using Lims.RigControl.Core.Monitoring;
using Lims.RigControl.Core.Rigs;
using Lims.RigControl.Core.Sessions;
using Lims.RigControl.Service.Generators;
using Lims.RigControl.Service.Guarding;
using Lims.RigControl.Service.Rigs;
using Lims.V1;

namespace Lims.RigControl.Service.Sessions;

/// <summary>All that must hold before anyone is exposed.</summary>
internal sealed class SessionStarter(
    LoadedRig rig, Guard guard, RigRecords records, Allocations allocations, Delivery delivery, PhantomKeeper keeper, Peers peers, EventLog log,
    TimeProvider clock)
{
    /// <summary>A stepped simulator sends nothing while the rig talks to its other devices, which is no loss of signal.</summary>
    private const double SteppedPatienceSeconds = 10;

    private Intake.IntakeClient Intake => new(peers.To(Services.Acquisition));

    public async Task<FrozenProtocol> Resolve(string study, ProtocolChoice? choice, CancellationToken cancel) => choice?.ChoiceCase switch
    {
        ProtocolChoice.ChoiceOneofCase.Yaml => FrozenProtocol.From(choice.Yaml),
        _ when study.Length == 0 => BuiltInProtocols.Named(choice?.Name ?? ""),
        _ => FrozenProtocol.From((await Intake.ResolveProtocolAsync(new() { Study = study, Protocol = choice }, cancellationToken: cancel)).Yaml),
    };

    /// <summary>Under whom a session is filed.</summary>
    public SubjectKey KeyOf(StartSessionRequest request) =>
        !request.Phantom ? new() { Study = request.Study, Subject = request.Subject }
        : request.Subject == "" ? new() { Study = PhantomRunKept.Study, Subject = rig.File.Name }
        : throw new RefusedException("A phantom run checks no consent and no limits, so it cannot have a subject.");

    public async Task<StartedSession> Start(StartSessionRequest request, string actor, CancellationToken cancel)
    {
        if (request.Phantom) keeper.CheckCanKeep();
        var protocol = await Resolve(request.Study, request.Protocol, cancel);
        var design = SessionDesign.Of(protocol.Settings(), request.Level);
        SessionRules.Check(design);
        var (calibrations, history) = await records.Read(cancel);
        if (!request.Phantom && new Inventory(history, clock.GetUtcNow()).Obstacles.FirstOrDefault() is { } overdue) throw new RefusedException(overdue);
        var needs = SessionOutline.Needs(design).ToList();
        var identities = await guard.ResetAll(needs.ConvertAll(need => need.Output));
        foreach (var (output, identity) in identities) calibrations.Connected(output, identity);
        var doses = needs.ConvertAll(need => calibrations.DoseFor(need.Output, need.Level, need.Hz));
        List<Warning> doubts = [.. doses.SelectMany(calibrations.WarningsOf).Concat(Unchecked(guard.Outputs.Except(identities.Keys))).Distinct()];
        var (sham, ofSham) = design.Settings.Sham == ShamKind.Energised && doses is [var field, ..] ? calibrations.ShamFor(field) : default;
        await CheckOutputs(design, doses);

        var simulator = await HoldSimulator();
        Recorder? recorder = null;
        Interlock? interlock = null;
        TriggerLine? trigger = null;
        try
        {
            interlock = doses.Count > 0 ? Interlock.Of(rig.File) : null;
            trigger = doses.Count > 0 ? TriggerLine.Of(rig.File) : null;
            recorder = new Recorder(rig.File, design.Protocol, TimeSpan.FromSeconds(simulator is null ? rig.File.WatchdogSeconds : SteppedPatienceSeconds));
            doubts.AddRange(doses.Select(dose => CalibrationWarnings.Clipping(dose, recorder.Connected.SaturationMicrovolts)).OfType<Warning>().Distinct());
            var phantoms = new PhantomRuns(rig.File, history, protocol, doses);
            if (!request.Phantom && phantoms.Doubt is { } artifact) doubts.Add(artifact);
            var used = doses.Select(dose => calibrations.InDate(dose.Output, dose.FrequencyHz).Envelope.Link).Distinct();
            EventLink?[] rigRecords = [history.Last(e => e.Is<RigDescribed>()).Link, .. used, ofSham?.Link, phantoms.Latest];
            var started = new SessionStarted(rig.File.Name, rig.File.Simulated, protocol, 0, "", doses, [.. rigRecords.OfType<EventLink>()])
            {
                Warnings = doubts,
                Sham = sham,
                Phantom = request.Phantom ? true : null,
            };
            var asked = new AdmitRequest
            {
                Key = KeyOf(request),
                ImpedanceOverride = request.ImpedanceOverride,
                Phantom = request.Phantom,
                PhantomLacking = phantoms.Lacking(clock.GetUtcNow()) ?? "",
            };
            var spool = await Admit(asked, design, started, recorder.Connected, actor, cancel);
            ISessionClock time = simulator is null ? new AmplifierClock(recorder) : new SteppedClock(recorder, simulator);
            var watch = calibrations.Rest is { } rest ? new MonitorWatch(rest, doses, recorder.Connected.RateHz) : null;
            var presenter = new Presenter(rig.File, guard, design, doses, spool, recorder, time, watch, trigger);
            var safeguards = new Safeguards(recorder.SafetyChannels, watch, interlock, recorder.Connected);
            return new(spool, new LiveSession(spool, design, recorder, time, presenter, safeguards), presenter, simulator);
        }
        catch
        {
            interlock?.Dispose();
            trigger?.Dispose();
            recorder?.Dispose();
            simulator?.Dispose();
            throw;
        }
    }

    /// <summary>What would keep this subject out of a session, impedances apart. It touches no hardware, and records nothing.</summary>
    public async Task<List<string>> Obstacles(SubjectKey key, FrozenProtocol protocol, SessionDesign design, CancellationToken cancel)
    {
        var (history, now) = ((await records.Read(cancel)).History, clock.GetUtcNow());
        List<Dose> levels = [.. SessionOutline.Needs(design).Select(need => new Dose(need.Output, need.Level, need.Hz, Drive: 0))];
        var lacking = new PhantomRuns(rig.File, history, protocol, levels).Lacking(now);
        var asked = new AdmitRequest { Key = key, ImpedanceOverride = "They may be measured later.", PhantomLacking = lacking ?? "" };
        await TellExposure(asked, design, protocol, cancel);

        List<string> obstacles = [.. new Inventory(history, now).Obstacles];
        try
        {
            await Intake.RehearseAsync(asked, cancellationToken: cancel);
            return obstacles;
        }
        catch (RpcException refusal) when (refusal.StatusCode == StatusCode.FailedPrecondition)
        {
            return [.. obstacles, refusal.Status.Detail];
        }
    }

    private async Task TellExposure(AdmitRequest asked, SessionDesign design, FrozenProtocol protocol, CancellationToken cancel)
    {
        (asked.ProtocolYaml, asked.ExposureSeconds) = (protocol.Source, ExposureTime.Planned(design));
        foreach (var earlier in await allocations.SessionsOf(asked.Key.Study, asked.Key.Subject, cancel))
        {
            if (ExposureTime.Given(await log.Read(Streams.Session(earlier), cancel)) is { } seconds) asked.EarlierExposureSeconds[earlier] = seconds;
        }
    }

    private IEnumerable<Warning> Unchecked(IEnumerable<OutputKind> silent) => silent
        .Select(output => $"The generator of the {output.Name()}, which this session does not use, did not confirm that it is off.")
        .Concat(rig.GuardIsApart ? [] : [OwnGuard.Warning])
        .Select(message => new Warning(WarningKind.RigUnchecked, message));

    private async Task<SimulatorLink?> HoldSimulator()
    {
        if (rig.File.SimulatorPort is not { } port) return null;
        var link = new SimulatorLink(port);
        if (await link.Ask("hold") == "held") return link;
        link.Dispose();
        return null;
    }

    // Arming for every block now, in an order that tells nothing, finds a setting that a device refuses before the subject has sat through half a session.
    private async Task CheckOutputs(SessionDesign design, List<Dose> doses)
    {
        if (design.Settings.DigitSpan is not null)
        {
            if (rig.File[OutputKind.Sound].Driver != OutputDriver.Player)
                throw new RefusedException("Spoken digits need a sound output with the driver 'player'.");
            for (var digit = 0; digit < 10; digit++) SoundPlayer.Digit(rig.File[OutputKind.Sound], digit);
        }
        foreach (var dose in doses.Where(dose => guard.Outputs.Contains(dose.Output)))
        {
            var setting = new Setting(dose.Drive, dose.FrequencyHz, design.Settings.StimulusSeconds);
            await guard.Order(GuardVerb.Arm, dose.Output, setting.InSession(doses, dose.Output));
            await guard.Order(GuardVerb.Off, dose.Output);
        }
    }

    private async Task<SessionSpool> Admit(
        AdmitRequest asked, SessionDesign design, SessionStarted started, AmplifierConnected amplifier, string actor, CancellationToken cancel)
    {
        var (id, key) = (RandomNumberGenerator.GetHexString(16, lowercase: true), asked.Key);
        var allocation = await allocations.Draw(design, key.Study, key.Subject, id, cancel);
        asked.Session = id;
        await TellExposure(asked, design, started.Protocol, cancel);
        var admission = Json.Read<TrailEvent>((await Intake.AdmitAsync(asked, cancellationToken: cancel)).Event);
        await allocations.Store(allocation, cancel);

        var (order, now) = (design.Orders()[allocation.Order], clock.GetUtcNow());
        if (design.IsMixed) RandomNumberGenerator.Shuffle(order.AsSpan());
        var seed = BitConverter.ToUInt64(RandomNumberGenerator.GetBytes(8));
        var spool = SessionSpool.Create(
            rig.Spool, new(id, admission.About, admission.Link, design.ChosenLevel, order, allocation.VisitsCompleted, allocation.Salt, seed, now));
        var days = (now - allocation.Visits.LastOrDefault(visit => visit.Completed)?.At)?.TotalDays;
        Warning[] early = days < design.Settings.DaysBetweenVisits - 1
            ? [new(WarningKind.VisitInterval, $"This visit came {days:0} days after the last; the protocol asks for {design.Settings.DaysBetweenVisits}.")]
            : [];
        var commitment = AllocationRevealed.CommitmentOf(allocation.Salt, order.Select(index => design.Blocks[index].Label));
        spool.Write(started with { Visit = admission.As<SessionAdmitted>().Visit, Commitment = commitment, Warnings = [.. started.Warnings, .. early] }, actor);
        spool.Write(amplifier);
        try
        {
            // The commitment is in the trail before the first trial.
            await delivery.Forward(spool, cancel);
            return spool;
        }
        catch
        {
            spool.Delete();
            throw;
        }
    }
}
