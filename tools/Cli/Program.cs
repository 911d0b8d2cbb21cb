using System.CommandLine;
using Lims.Cli.Commands;
using Lims.Cli.Terminal;

var root = new RootCommand("Lims: EEG experiments with electromagnetic fields, with every decision on record.") { Output.JsonOption };
foreach (var command in CommandList.All()) root.Add(command);
return await Runner.Run(root, args);
