using Lims.Acquisition.Service.Importing;
using Lims.Acquisition.Service.Laboratory;
using Lims.Contracts;
using Lims.Hosting;
using Lims.Hosting.Events;
using Lims.Hosting.Messaging;

var builder = ServiceDefaults.CreateBuilder(Services.Acquisition, args);
builder.Services.AddViews(views =>
    {
        views.Schema.For<FileIdentity>().Duplicate(identity => identity.SubjectStream);
        KeptSketch.Map(views);
    })
    .AddSingleton<Repeats>().AddHostedService(provider => provider.GetRequiredService<Repeats>())
    .AddSingleton<Registry>().AddSingleton<Importer>().AddSingleton<Inbox>().AddHostedService(provider => provider.GetRequiredService<Inbox>())
    .AddSingleton<Eraser>().AddSingleton<IHearsEvents, Eraser>();

var app = builder.BuildService();
app.MapGrpcService<RecordingsEndpoint>();
app.MapGrpcService<LaboratoryEndpoint>();
app.MapGrpcService<IntakeEndpoint>();
await app.RunAsync();
