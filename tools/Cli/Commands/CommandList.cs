using System.CommandLine;
using Lims.Cli.Terminal;

namespace Lims.Cli.Commands;

internal static class CommandList
{
    public static RootCommand Root()
    {
        var root = new RootCommand("Lims: EEG experiments with electromagnetic fields, with every decision on record.") { Output.JsonOption };
        foreach (var command in All()) root.Add(command);
        return root;
    }

    private static IEnumerable<Command> All() =>
    [
        DemoCommand.Create(),
        .. InstallationCommands.Create(),
        OpenCommand.Create(),
        .. ContextCommands.Create(),
        InspectCommand.Create(),
        AnalyzeCommand.Create(),
        CointegrateCommand.Create(),
        DcCommands.Analyse(),
        CalibrateCommand.Create(),
        FieldCommands.Create(),
        SimulateCommand.Create(),
        ImportCommand.Create(),
        .. ResultCommands.Create(),
        ProtocolCommands.Create(),
        StudyCommands.Create(),
        SubjectCommands.Create(),
        RigCommands.Create(),
        SessionCommands.Create(),
        .. ReviewCommands.Create(),
        AuditCommands.Create(),
        .. AdminCommands.Create(),
        .. OperatingCommands.Create(),
    ];
}
