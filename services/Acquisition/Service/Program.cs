using Lims.Acquisition.Service.Importing;
using Lims.Acquisition.Service.Laboratory;
using Lims.Contracts;
using Lims.Hosting;
using Lims.Hosting.Events;

var builder = ServiceDefaults.CreateBuilder(Services.Acquisition, args);
builder.Services.AddViews(views => views.Schema.For<FileIdentity>()).AddSingleton<Registry>().AddSingleton<Importer>();

var app = builder.BuildService();
app.MapGrpcService<RecordingsEndpoint>();
app.MapGrpcService<LaboratoryEndpoint>();
app.MapGrpcService<IntakeEndpoint>();
await app.RunAsync();
