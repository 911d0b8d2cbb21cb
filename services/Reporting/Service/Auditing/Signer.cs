using Lims.Contracts;
using Lims.Contracts.Trail;
using Lims.Hosting.Events;
using Lims.Reporting.Core.Audit;
using Lims.Reporting.Ledgers;

namespace Lims.Reporting.Service.Auditing;

/// <summary>Enters people's signatures, under an analysis or under a study's results.</summary>
internal sealed class Signer(Ledger ledger, LedgerWriter writer, StudyResults results, Acts acts, EventLog log)
{
    public async Task<IReadOnlyList<TrailEvent>> Sign(string id, Signing asked, CancellationToken cancel)
    {
        var added = await (await results.Answer(id, cancel) is { } answer ? OfResults(id, answer, asked, cancel) : OfAnalysis(id, asked, cancel));
        await writer.Add(added, cancel);
        return added;
    }

    private async Task<IReadOnlyList<TrailEvent>> OfAnalysis(string id, Signing asked, CancellationToken cancel)
    {
        var history = await ledger.Analysis(id, cancel);
        var stream = Streams.Analysis(Services.Reporting, history.Id);
        return await log.Add(stream, new(asked.Signer, history.About), signed => SignOff.Decide(history, signed, asked), cancel);
    }

    private async Task<IReadOnlyList<TrailEvent>> OfResults(string id, TrailEvent answer, Signing asked, CancellationToken cancel)
    {
        var study = answer.About.Study!;
        var isCurrent = await results.WithReport(study, id, report => report.IsCurrent, cancel);
        var work = await acts.OnRecordings(study, cancel);
        var origin = new Origin(asked.Signer, answer.About);
        return await log.Add(Streams.Results(id), origin, signed => SignOff.Decide(answer.Link, signed, asked, work, isCurrent), cancel);
    }
}
