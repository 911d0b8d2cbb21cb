using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Hosting;
using Lims.Hosting.Messaging;
using Lims.Cointegration.Core;

var builder = ServiceDefaults.CreateBuilder(Services.Cointegration, args);
builder.Services.AddStage<ErpAveraged>(Factors.Run);

await builder.BuildService().RunAsync();
