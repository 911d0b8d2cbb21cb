namespace Lims.Reporting.Service.Auditing;

internal static class AuditingSetup
{
    public static IServiceCollection AddAuditing(this IServiceCollection services, Seals seals) => services
        .AddSingleton(seals)
        .AddSingleton(seals.Key)
        .AddSingleton<Stores>()
        .AddSingleton<Archive>()
        .AddSingleton<Signer>()
        .AddSingleton<Rebuild>()
        .AddSingleton<CheckpointCopies>()
        .AddSingleton<CheckpointReader>()
        .AddSingleton<TimeAuthority>()
        .AddSingleton<Stamper>()
        .AddHostedService(provider => provider.GetRequiredService<Stamper>())
        .AddSingleton<CheckpointIndex>()
        .AddHostedService(provider => provider.GetRequiredService<CheckpointIndex>());
}
