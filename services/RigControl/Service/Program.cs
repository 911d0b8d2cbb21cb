using Lims.Contracts;
using Lims.Hosting;
using Lims.Hosting.Events;
using Lims.RigControl.Service.Api;
using Lims.RigControl.Service.Guarding;
using Lims.RigControl.Service.Rigs;
using Lims.RigControl.Service.Sessions;

if (args is [GuardProgram.Argument]) GuardProgram.Run();
else await Serve(args);

static async Task Serve(string[] args)
{
    Settings.ExitWhenRefused();
    // The guard comes first: it switches the outputs off, whether or not the rest can start.
    var rig = LoadedRig.Read(new ConfigurationBuilder().AddEnvironmentVariables().Build());
    using var guard = new Guard(rig);

    var builder = ServiceDefaults.CreateBuilder(Services.RigControl, args);
    builder.Services.AddViews(views => views.Schema.For<SecretAllocation>()).AddSingleton(rig).AddSingleton(guard)
        .AddSingleton<RigRecords>().AddSingleton<Bench>().AddSingleton<Allocations>().AddSingleton<Delivery>().AddSingleton<SessionStarter>()
        .AddSingleton<SessionDesk>().AddHostedService(provider => provider.GetRequiredService<SessionDesk>());

    var app = builder.BuildService();
    app.MapGrpcService<RigEndpoint>();
    app.MapGrpcService<SessionsEndpoint>();
    await app.RunAsync();
}
