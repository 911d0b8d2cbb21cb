using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Hosting;
using Lims.Hosting.Messaging;
using Lims.Statistics.Core.Evoked;
using Lims.Statistics.Service;

var builder = ServiceDefaults.CreateBuilder(Services.Statistics, args);
builder.Services.AddStage<RecurrenceComputed>(EvokedDecision.Run).AddSingleton<IHearsEvents, StudyHandler>();

await builder.BuildService().RunAsync();
