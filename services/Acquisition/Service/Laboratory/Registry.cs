using Lims.Acquisition.Core.Laboratory;
using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Contracts.Trail;
using Lims.Hosting.Events;
using Lims.V1;

namespace Lims.Acquisition.Service.Laboratory;

/// <summary>A subject of a study under a frozen protocol: what a recording needs before it can be taken.</summary>
internal sealed record Enrolment(About About, FrozenProtocol Protocol, EventLink Frozen, EventLink Subject);

/// <summary>Looks up and registers studies, subjects and protocols.</summary>
internal sealed class Registry(EventLog log)
{
    public async Task<Study?> FindStudy(string name, CancellationToken cancel) => Study.From(await log.Read(Streams.Study(name), cancel));

    /// <summary>Checks all that can be checked without writing, so that a refused file registers nothing.</summary>
    public async Task<FrozenProtocol> Check(string study, string subject, ProtocolChoice? choice, bool create, CancellationToken cancel)
    {
        var known = await FindStudy(Names.Check(study, "A study's name"), cancel);
        var history = await log.Read(Streams.Subject(study, Names.Check(subject, "A subject's id")), cancel);
        if (!create && known is null) throw Study.Unknown(study);
        if (!create && history.Count == 0) throw Subject.Unknown(study, subject);
        return Choose(known, choice);
    }

    public static FrozenProtocol Choose(Study? study, ProtocolChoice? choice) => choice?.ChoiceCase switch
    {
        ProtocolChoice.ChoiceOneofCase.Yaml => FrozenProtocol.From(choice.Yaml),
        ProtocolChoice.ChoiceOneofCase.Name => study?.Newest(choice.Name) ?? BuiltInProtocols.Named(choice.Name),
        _ => study?.Protocols is [.., var last] && study.Protocols.All(p => p.Protocol.Name == last.Protocol.Name)
            ? last.Protocol
            : throw new RefusedException("Name the protocol: the study has none, or several."),
    };

    public async Task<Enrolment> Enrol(string study, string subject, FrozenProtocol protocol, string actor, CancellationToken cancel)
    {
        var ofStudy = await log.Append(Streams.Study(study), new(actor, new(study.Trim())), history => history.Count > 0 ? [] : [Study.Register(study, null)], cancel);
        var about = ofStudy[0].About;
        ofStudy = await log.Append(Streams.Study(study), new(actor, about), history => Study.From(history)!.Freeze(protocol), cancel);
        var frozen = ofStudy.First(e => e.Is<ProtocolFrozen>() && e.As<ProtocolFrozen>().Protocol.Hash == protocol.Hash);

        var ofSubject = await log.Append(
            Streams.Subject(study, subject), new(actor, about with { Subject = subject.Trim() }, ofStudy[0].Link),
            history => history.Count > 0 ? [] : [Subject.Register(subject, null, null)], cancel);
        return new(ofSubject[0].About, frozen.As<ProtocolFrozen>().Protocol, frozen.Link, ofSubject[^1].Link);
    }
}
