using Lims.Contracts;
using Lims.Hosting;
using Lims.Hosting.Events;
using Lims.Hosting.Messaging;
using Lims.Reporting.Service.Api;
using Lims.Reporting.Service.Ledgers;

var builder = ServiceDefaults.CreateBuilder(Services.Reporting, args);
var seals = Seals.Read(builder.Configuration);
builder.Services.AddSingleton(seals).AddSingleton(seals.Key).AddViews(LedgerEntry.Map).AddSingleton<Ledger>().AddSingleton<Archive>().AddSingleton<IHearsEvents, Clerk>();

var app = builder.BuildService();
app.MapGrpcService<ResultsEndpoint>();
app.MapGrpcService<AuditEndpoint>();
app.MapGrpcService<CatalogueEndpoint>();
app.MapGrpcService<StudiesEndpoint>();
await app.RunAsync();
