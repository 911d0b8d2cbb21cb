using Lims.Contracts;
using Lims.Hosting;
using Lims.Hosting.Events;
using Lims.Hosting.Messaging;
using Lims.Reporting.Service.Api;
using Lims.Reporting.Service.Ledgers;
using Lims.Reporting.Service.Web;

var builder = ServiceDefaults.CreateBuilder(Services.Reporting, args);
var seals = Seals.Read(builder.Configuration);
builder.Services.AddSingleton(seals).AddSingleton(seals.Key).AddViews(LedgerEntry.Map).AddSingleton<Ledger>().AddSingleton<Archive>()
    .AddSingleton<CheckpointCopies>().AddSingleton<IHearsEvents, Clerk>();
builder.Services.AddWebConsole(builder.Configuration);

var app = builder.BuildService(WebConsole.UseWebConsole);
app.MapWebConsole();
app.MapGrpcService<ResultsEndpoint>();
app.MapGrpcService<AuditEndpoint>();
app.MapGrpcService<CatalogueEndpoint>();
app.MapGrpcService<StudiesEndpoint>();
await app.RunAsync();
