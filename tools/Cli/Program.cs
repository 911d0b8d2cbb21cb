using System.Runtime;
using Lims.Cli.Commands;
using Lims.Cli.Terminal;

// Most of a short command's time goes to compiling.
if (args is [("analyze" or "cointegrate" or "dc" or "inspect") and var name, ..])
{
    // The runtime notes what the command compiled, and next time does it ahead on another core.
    ProfileOptimization.SetProfileRoot(AppContext.BaseDirectory);
    ProfileOptimization.StartProfile($"{name}.jit");
    // The JSON and YAML libraries would emit code that pays off only after thousands of calls.
    AppContext.SetSwitch("System.Runtime.CompilerServices.RuntimeFeature.IsDynamicCodeSupported", false);
}
return Runner.Run(CommandList.Root(args.FirstOrDefault()), args);
