using System.Text;
using Lims.Contracts;
using Lims.Hosting;
using Lims.Hosting.Messaging;
using Lims.Reporting.Console;
using Lims.Reporting.Ledgers;
using Lims.Reporting.Service.Api;
using Lims.Reporting.Service.Auditing;

var builder = ServiceDefaults.CreateBuilder(Services.Reporting, args);
var seals = Seals.Read(builder.Configuration);
builder.Services.AddLedger().AddAuditing(seals).AddSingleton<IHearsEvents, Clerk>().AddSingleton<IHearsEvents, Resumptions>();
builder.AddWebConsole(secret: Encoding.UTF8.GetBytes(seals.Key.PrivatePem));

var app = builder.BuildService(WebConsole.UseWebConsole);
app.MapWebConsole();
app.MapGrpcService<ResultsEndpoint>();
app.MapGrpcService<AuditEndpoint>();
app.MapGrpcService<CatalogueEndpoint>();
app.MapGrpcService<StudiesEndpoint>();
app.MapGrpcService<PeopleEndpoint>();
await app.RunAsync();
