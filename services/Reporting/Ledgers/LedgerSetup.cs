using Lims.Hosting.Access;
using Lims.Hosting.Events;
using Lims.Hosting.Operating;
using Lims.Reporting.Core.Rows;
using Marten;
using Microsoft.Extensions.DependencyInjection;

namespace Lims.Reporting.Ledgers;

internal static class LedgerSetup
{
    public static IServiceCollection AddLedger(this IServiceCollection services) => services
        .AddViews(Map)
        .AddSingleton<Sql>()
        .AddSingleton<Ledger>()
        .AddSingleton<IFindsStudies, Ledger>()
        .AddSingleton<LedgerWriter>()
        .AddSingleton<StudyRows>()
        .AddSingleton<Filling>()
        .AddSingleton<ReadModels>()
        .AddHostedService(provider => provider.GetRequiredService<ReadModels>())
        .AddSingleton<RowCheck>()
        .AddSingleton<Lists>()
        .AddSingleton<Worklist>()
        .AddSingleton<IKnowsWaitingWork, RunningAnalyses>()
        .AddSingleton<Acts>()
        .AddSingleton<RigLedger>()
        .AddSingleton<StudyResults>()
        .AddSingleton<StudyLog>()
        .AddSingleton<Timelines>();

    public static void Map(StoreOptions views)
    {
        LedgerEntry.Map(views);
        views.Schema.For<Tally>().DocumentAlias("tally").Duplicate(tally => tally.Study);
        Rows<StudyRow>("study").Duplicate(row => row.Name);
        Rows<SubjectRow>("subject").Duplicate(row => row.Subject).Duplicate(row => row.WasHarmed);
        Rows<VisitRow>("visit").Duplicate(row => row.Subject).Duplicate(row => row.HasRemarks).Duplicate(row => row.IsOpen);
        Rows<RecordingRow>("recording").Duplicate(row => row.Subject).Duplicate(row => row.Stage);
        Rows<AnalysisRow>("analysis").Duplicate(row => row.Recording).Duplicate(row => row.IsRunning);
        Rows<PoolingRow>("pooling");

        MartenRegistry.DocumentMappingExpression<T> Rows<T>(string name) where T : IRow =>
            views.Schema.For<T>().DocumentAlias(name).Duplicate(row => row.Study).Duplicate(row => row.Since);
    }
}
