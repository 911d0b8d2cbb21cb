using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Hosting;
using Lims.Hosting.Messaging;
using Lims.RecurrenceAnalysis.Core;

var builder = ServiceDefaults.CreateBuilder(Services.RecurrenceAnalysis, args);
builder.Services.AddStage<EpochsPrepared>(RecurrenceSeries.Run);

await builder.BuildService().RunAsync();
