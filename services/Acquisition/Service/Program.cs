using Lims.Acquisition.Service.Erasing;
using Lims.Acquisition.Service.Importing;
using Lims.Acquisition.Service.Laboratory;
using Lims.Contracts;
using Lims.Hosting;
using Lims.Hosting.Access;
using Lims.Hosting.Events;
using Lims.Hosting.Messaging;
using Lims.Hosting.Operating;
using Lims.Signals;

var builder = ServiceDefaults.CreateBuilder(Services.Acquisition, args);
builder.Services.AddViews(views =>
    {
        views.Schema.For<FileIdentity>().Duplicate(identity => identity.SubjectStream);
        views.Schema.For<KeptIdentity>().DocumentAlias("identity").Duplicate(identity => identity.SubjectStream);
        views.Schema.For<ConsentScan>().Duplicate(scan => scan.SubjectStream);
        views.Schema.For<BlankForm>();
        KeptSketch.Map(views);
    })
    .AddSingleton<Repeats>().AddHostedService(provider => provider.GetRequiredService<Repeats>())
    .AddSingleton<Registry>().AddSingleton<Importer>().AddSingleton<Inbox>().AddHostedService(provider => provider.GetRequiredService<Inbox>())
    .AddSingleton<Cancellations>().AddSingleton<IHearsEvents, Cancellations>()
    .AddSingleton<SubjectKeys>().AddSingleton<Identities>().AddSingleton<PlainIdentities>().AddSingleton<IPrepares, PlainIdentities>()
    .AddSingleton<InboxEraser>().AddSingleton<Eraser>().AddSingleton<IHearsEvents, Eraser>().AddHostedService<Sweeper>()
    .AddSingleton<RosterKeeper>().AddSingleton<IHearsEvents, RosterKeeper>().AddSingleton<IPrepares, RosterKeeper>()
    .AddSingleton<IFindsStudies, RosterKeeper>();


// With room over the limit, so that a file just past it gets a sentence.
builder.Services.AddGrpc().AddServiceOptions<DocumentsEndpoint>(grpc => grpc.MaxReceiveMessageSize = 2 * DocumentFiles.MostBytes);

var app = builder.BuildService();
app.MapGrpcService<RecordingsEndpoint>();
app.MapGrpcService<LaboratoryEndpoint>();
app.MapGrpcService<DocumentsEndpoint>();
app.MapGrpcService<IntakeEndpoint>();
await app.RunAsync();
