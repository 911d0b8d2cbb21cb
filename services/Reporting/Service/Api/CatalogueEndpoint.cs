using Grpc.Core;
using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Trail;
using Lims.Hosting.Rpc;
using Lims.Reporting.Core.Results;
using Lims.Reporting.Core.Rows;
using Lims.Reporting.Ledgers;
using Lims.V1;

namespace Lims.Reporting.Service.Api;

internal sealed class CatalogueEndpoint(Lists lists, Ledger ledger, RigLedger rigs) : Catalogue.CatalogueBase
{
    public override async Task<StudyList> ListStudies(ListStudiesRequest request, ServerCallContext context)
    {
        var page = await lists.Studies(await context.Closed(), request.PageSize, request.PageToken, context.CancellationToken);
        var studies = page.Rows.Select(study => new StudyDetails { Name = study.Name, Title = study.Title ?? "" });
        return new() { Studies = { studies }, NextPageToken = page.Next };
    }

    public override async Task<StudyDetails> GetStudy(StudyKey request, ServerCallContext context)
    {
        var cancel = context.CancellationToken;
        var study = await lists.Study(request.Study, cancel);
        var outline = new StudyRegister(study.Name, study.Title, study.Protocols, [], [])
        {
            Limits = study.Limits,
            AdverseEvents = await lists.AdverseEvents(study, cancel),
        };
        var details = Calls.ToMessage<StudyDetails>(Json.Write(outline));
        details.Plans.AddRange(study.Plans.Select(Json.Write));
        var own = await ledger.InStream(Streams.Study(study.Name), cancel);
        details.Forms.AddRange(own.All<ConsentFormAdded>().Select(form => form.Version));
        details.VisitFields.AddRange(VisitFieldDefined.InForce(own).Select(Json.Write));
        details.Members.AddRange(own.Latest<MembersNamed>()?.Members ?? []);
        if (request.Brief) return details;

        var all = new ListInStudyRequest { Study = request.Study };
        var (subjects, recordings) = (ListSubjects(all, context), ListRecordings(all, context));
        details.Subjects.AddRange((await subjects).Subjects);
        details.Recordings.AddRange((await recordings).Recordings);
        return details;
    }

    public override async Task<SubjectPage> ListSubjects(ListInStudyRequest request, ServerCallContext context)
    {
        var (page, total) = await PageOf<SubjectRow>(request, context.CancellationToken);
        return new() { Subjects = { page.Rows.Select(row => ToMessage(row.Summary)) }, NextPageToken = page.Next, Total = total };
    }

    public override async Task<RecordingPage> ListRecordings(ListInStudyRequest request, ServerCallContext context)
    {
        var (page, total) = await PageOf<RecordingRow>(request, context.CancellationToken);
        return new() { Recordings = { page.Rows.Select(row => ToMessage(row.Summary)) }, NextPageToken = page.Next, Total = total };
    }

    public override async Task<EquipmentRecords> GetEquipment(EquipmentRequest request, ServerCallContext context) =>
        new() { Rigs = { (await rigs.All(context.CancellationToken)).Select(Json.Write) } };

    public override async Task<UseList> ListUses(UsesRequest request, ServerCallContext context)
    {
        var rig = await rigs.Named(request.Rig, context.CancellationToken);
        var (uses, inClosed) = await rigs.Uses(rig, request.Of, await context.Closed(), context.CancellationToken);
        return new() { Uses = { uses.Select(use => Calls.ToMessage<Use>(Json.Write(use))) }, InClosedStudies = inClosed };
    }

    // Field by field, since the way through JSON takes most of a long list's time.
    private static V1.SubjectSummary ToMessage(Core.Results.SubjectSummary subject)
    {
        var message = new V1.SubjectSummary { Subject = subject.Subject, Sex = subject.Sex?.Name() ?? "", Consent = subject.Consent, Visits = subject.Visits };
        if (subject.AgeYears is { } age) message.AgeYears = age;
        return message;
    }

    private static V1.RecordingSummary ToMessage(Core.Results.RecordingSummary recording)
    {
        var message = new V1.RecordingSummary
        {
            Recording = recording.Recording,
            Subject = recording.Subject,
            Condition = recording.Condition ?? "",
            Simulated = recording.Simulated,
            Analyses = { recording.Analyses },
        };
        if (recording.Visit is { } visit) message.Visit = visit;
        return message;
    }

    private async Task<(Page<T> Page, int Total)> PageOf<T>(ListInStudyRequest request, CancellationToken cancel) where T : IRow
    {
        var study = await lists.Study(request.Study, cancel);
        return (await lists.InStudy<T>(study, request.PageSize, request.PageToken, cancel), await lists.Count<T>(study, cancel));
    }
}
