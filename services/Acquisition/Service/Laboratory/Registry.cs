using Lims.Acquisition.Core.Laboratory;
using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Contracts.Trail;
using Lims.Hosting.Events;
using Lims.Signals;
using Lims.V1;

namespace Lims.Acquisition.Service.Laboratory;

/// <summary>A subject of a study under a frozen protocol: what a recording needs before it can be taken.</summary>
internal sealed record Enrolment(About About, FrozenProtocol Protocol, EventLink Frozen, EventLink Subject, Study Study);

/// <summary>Looks up and registers studies, subjects and protocols.</summary>
internal sealed class Registry(EventLog log)
{
    public async Task<IReadOnlyList<TrailEvent>> NeedStudy(string name, CancellationToken cancel) =>
        await log.Read(Streams.Study(name), cancel) is [_, ..] history ? history : throw Study.Unknown(name);

    public async Task<IReadOnlyList<TrailEvent>> NeedSubject(SubjectKey? key, CancellationToken cancel)
    {
        key ??= new();
        if (await log.Read(Streams.Subject(key.Study, key.Subject), cancel) is [_, ..] history) return history;
        await NeedStudy(key.Study, cancel);
        throw Subject.Unknown(key.Study, key.Subject);
    }

    /// <summary>Checks all that can be checked without writing, so that a refused file registers nothing.</summary>
    public async Task<FrozenProtocol> Check(string study, string subject, ProtocolChoice? choice, bool create, CancellationToken cancel)
    {
        var key = new SubjectKey { Study = Names.Check(study, "A study's name"), Subject = Names.Check(subject, "A subject's id") };
        new Subject(create ? await log.Read(Streams.Subject(study, subject), cancel) : await NeedSubject(key, cancel)).CheckNotWithdrawn();
        return Choose(Study.From(await log.Read(Streams.Study(study), cancel)), choice);
    }

    /// <summary>Registers a subject in the study that began with <paramref name="study"/>, and returns what that added.</summary>
    public async Task<IReadOnlyList<TrailEvent>> Register(TrailEvent study, SubjectRegistered subject, string actor, CancellationToken cancel)
    {
        var stream = Streams.Subject(study.About.Study!, subject.Subject);
        var about = await log.Read(stream, cancel) is [var first, ..] ? first.About : study.About with { Subject = subject.Subject };
        return await log.Add(stream, new(actor, about, study.Link), history => new Subject(history).Describe(subject), cancel);
    }

    public static FrozenProtocol Choose(Study? study, ProtocolChoice? choice) => choice?.ChoiceCase switch
    {
        ProtocolChoice.ChoiceOneofCase.Yaml => FrozenProtocol.From(choice.Yaml),
        ProtocolChoice.ChoiceOneofCase.Name => study?.Named(choice.Name) ?? BuiltInProtocols.Named(choice.Name),
        _ when study is null =>
            throw new RefusedException("The study is not on record; register it with `lims study create NAME --protocol …`, or name a protocol."),
        _ => study.Default(),
    };

    public async Task<StudyPlan?> PlanOf(string study, CancellationToken cancel) => (await log.Read(Streams.Study(study), cancel)).Latest<StudyPlanned>()?.Plan;

    public async Task<Enrolment> Enrol(string study, string subject, FrozenProtocol protocol, string actor, CancellationToken cancel)
    {
        var ofStudy =
            await log.Append(Streams.Study(study), new(actor, new(study.Trim())), history => history.Count > 0 ? [] : [Study.Register(study, null)], cancel);
        var about = ofStudy[0].About;
        ofStudy = await log.Append(Streams.Study(study), new(actor, about), history => Study.From(history)!.Freeze(protocol), cancel);
        var frozen = ofStudy.First(e => e.Is<ProtocolFrozen>() && e.As<ProtocolFrozen>().Protocol.Hash == protocol.Hash);

        await Register(ofStudy[0], Subject.Register(subject, null, null), actor, cancel);
        var ofSubject = await log.Read(Streams.Subject(study, subject), cancel);
        return new(ofSubject[0].About, frozen.As<ProtocolFrozen>().Protocol, frozen.Link, ofSubject[^1].Link, new(ofStudy));
    }
}
