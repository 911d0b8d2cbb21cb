using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Hosting;
using Lims.Hosting.Messaging;
using Lims.Preprocessing.Core;

var builder = ServiceDefaults.CreateBuilder(Services.Preprocessing, args);
builder.Services.AddStage<AnalysisRequested>(Preparation.Run);

await builder.BuildService().RunAsync();
