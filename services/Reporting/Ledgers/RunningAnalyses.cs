using System.Globalization;
using Lims.Hosting.Events;
using Lims.Hosting.Operating;
using Lims.Reporting.Core.Rows;
using Marten;

namespace Lims.Reporting.Ledgers;

internal sealed class RunningAnalyses(IViews views) : IKnowsWaitingWork
{
    // Does not wait for the rows to be filled, since `lims status` must answer meanwhile.
    public async Task<WaitingWork?> Oldest(CancellationToken cancel)
    {
        await using var session = views.QuerySession();
        return await session.Query<AnalysisRow>().Where(row => row.IsRunning).OrderBy(row => row.Since).FirstOrDefaultAsync(cancel) is { } oldest
            ? new($"analysis {oldest.Id}", DateTimeOffset.Parse(oldest.Since, CultureInfo.InvariantCulture))
            : null;
    }
}
