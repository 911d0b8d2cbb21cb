using System.Runtime;
using Lims.Cli.Commands;
using Lims.Cli.Terminal;

// Much of a short command's time goes to compiling. The runtime notes what a command compiled, and next time does it ahead on another core.
if (args is [("analyze" or "cointegrate" or "dc" or "inspect") and var name, ..])
{
    ProfileOptimization.SetProfileRoot(AppContext.BaseDirectory);
    ProfileOptimization.StartProfile($"{name}.jit");
}
return await Runner.Run(CommandList.Root(), args);
