using System.CommandLine;
using Lims.Cli.Terminal;

namespace Lims.Cli.Commands;

internal static class CommandList
{
    /// <param name="wanted">The command that was typed. The others are then not built, which saves a short command a fifth of its time.</param>
    public static RootCommand Root(string? wanted = null)
    {
        var root = new RootCommand("Lims: EEG experiments with electromagnetic fields, with every decision on record.") { Output.JsonOption };
        if (wanted == "--version") return root;
        var all = Groups.SelectMany(group => group());
        foreach (var command in all.FirstOrDefault(command => command.Name == wanted) is { } only ? [only] : all) root.Add(command);
        return root;
    }

    private static Func<IEnumerable<Command>>[] Groups =>
    [
        () => [DemoCommand.Create()],
        InstallationCommands.Create,
        () => [OpenCommand.Create()],
        ContextCommands.Create,
        () => [InspectCommand.Create()],
        () => [AnalyzeCommand.Create()],
        () => [CointegrateCommand.Create()],
        () => [DcCommands.Analyse()],
        () => [CalibrateCommand.Create()],
        () => [FieldCommands.Create()],
        () => [SimulateCommand.Create()],
        () => [ImportCommand.Create()],
        ResultCommands.Create,
        () => [ProtocolCommands.Create()],
        () => [StudyCommands.Create()],
        () => [SubjectCommands.Create()],
        () => [RigCommands.Create()],
        () => [EquipmentCommands.Create()],
        () => [SessionCommands.Create()],
        ReviewCommands.Create,
        () => [AuditCommands.Create()],
        AdminCommands.Create,
        OperatingCommands.Create,
    ];
}
