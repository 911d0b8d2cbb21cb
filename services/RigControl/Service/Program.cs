using Lims.Contracts;
using Lims.Hosting;
using Lims.Hosting.Access;
using Lims.Hosting.Events;
using Lims.RigControl.Service.Api;
using Lims.RigControl.Service.Guarding;
using Lims.RigControl.Service.Rigs;
using Lims.RigControl.Service.Sessions;

Settings.ExitWhenRefused();
var environment = new ConfigurationBuilder().AddEnvironmentVariables().Build();
if (args is [OffProgram.Argument]) return await OffProgram.Run(environment);

var rig = LoadedRig.Read(environment);
if (args is [GuardProgram.Argument, ..]) GuardProgram.Run(rig.Source, rig.GuardSocket, args.Contains(GuardProgram.WithParent));
else await Serve(args, rig with { Spool = environment.Need("Rig", "Spool") });
return 0;

static async Task Serve(string[] args, LoadedRig rig)
{
    // The guard comes first: the outputs go off, whether or not the rest can start.
    using var guard = new Guard(rig);

    var builder = ServiceDefaults.CreateBuilder(Services.RigControl, args);
    builder.Services.AddViews(views => views.Schema.For<SecretAllocation>()).AddSingleton(rig).AddSingleton(guard)
        .AddSingleton<RigRecords>().AddSingleton<Bench>().AddSingleton<RigCheck>().AddSingleton<Allocations>().AddSingleton<Delivery>()
        .AddSingleton<PhantomKeeper>().AddSingleton<SessionStarter>()
        .AddSingleton<IRosterSource, RosterFromAcquisition>().AddSingleton<IFindsStudies, SessionStudies>()
        .AddSingleton<SessionDesk>().AddHostedService(provider => provider.GetRequiredService<SessionDesk>());

    var app = builder.BuildService();
    app.MapGrpcService<RigEndpoint>();
    app.MapGrpcService<SessionsEndpoint>();
    app.MapGrpcService<EquipmentEndpoint>();
    await app.RunAsync();
}
