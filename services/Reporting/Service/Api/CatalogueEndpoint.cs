using Grpc.Core;
using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Trail;
using Lims.Hosting.Rpc;
using Lims.Reporting.Core.Results;
using Lims.Reporting.Service.Ledgers;
using Lims.V1;

namespace Lims.Reporting.Service.Api;

internal sealed class CatalogueEndpoint(Ledger ledger) : Catalogue.CatalogueBase
{
    public override async Task<StudyList> ListStudies(ListStudiesRequest request, ServerCallContext context)
    {
        var registered = EventTypes.NameOf(typeof(StudyRegistered));
        var studies = (await ledger.Where(e => e.Type == registered, context.CancellationToken)).All<StudyRegistered>().OrderBy(study => study.Study);
        return new() { Studies = { studies.Select(study => new StudyDetails { Name = study.Study, Title = study.Title ?? "" }) } };
    }

    public override async Task<StudyDetails> GetStudy(StudyKey request, ServerCallContext context)
    {
        var study = Streams.Fold(request.Study);
        var events = await ledger.Where(e => e.Study == study && e.Stream.StartsWith(Services.Acquisition), context.CancellationToken);
        return Calls.ToMessage<StudyDetails>(
            Json.Write(StudyRegister.From(events) ?? throw new NotOnRecordException($"There is no study {Words.Quote(request.Study)}.")));
    }
}
