using Lims.Contracts;
using Lims.Simulators.Rigs;

// Started by `lims up`, with the rig's folder and ports as JSON.
Json.Read<SimulatedRig>(args[0]).Run();
