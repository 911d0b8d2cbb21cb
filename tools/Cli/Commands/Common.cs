using System.CommandLine;
using Lims.Acquisition.Core.Formats;
using Lims.Acquisition.Core.Recordings;
using Lims.Cli.Terminal;
using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Offline;

namespace Lims.Cli.Commands;

/// <summary>Arguments and options that several commands take.</summary>
internal static class Common
{
    public static Argument<string> File { get; } = new("FILE") { Description = "An EEG recording" };

    public static Argument<string> Id { get; } = new("ID") { Description = "The id of an analysis or a recording" };

    public static Option<string> Protocol { get; } = new("--protocol") { Description = "A protocol's name, or the path of a YAML file", Required = true };

    public static Option<string> OptionalProtocol { get; } = new("--protocol") { Description = "A protocol's name, or the path of a YAML file" };

    public static Argument<string> Text { get; } = new("TEXT") { Description = "Never a person's name: the trail cannot forget" };

    public static Option<string> Study { get; } = new("--study") { Description = "The study's name", Required = true };

    public static Option<string> Subject { get; } = new("--subject") { Description = "The subject's pseudonym, never a name", Required = true };

    public static Option<string> ReportFolder { get; } = new("--out") { Description = "A folder for the report, its figures, and the trail as a bundle" };

    public static Option<string> Figures { get; } = new("--figures") { Description = "Also write this zip, of every figure as SVG with its data" };

    public static Option<bool> Wait { get; } = new("--wait") { Description = "Wait for the result and show it" };

    private static Option<string> Onset { get; } = new("--onset") { Description = "The marker that starts stimulus trials, if not the protocol's" };

    private static Option<string> Sham { get; } = new("--sham") { Description = "The marker that starts sham trials, if not the protocol's" };

    private static Option<double?> Every { get; } = new("--every") { Description = "Start a trial every so many seconds, without markers" };

    private static Option<double?> First { get; } = new("--first") { Description = "With --every: when the first trial starts, in seconds" };

    public static Command With(this Command command, params Symbol[] symbols)
    {
        foreach (var option in symbols.OfType<Option>()) command.Add(option);
        foreach (var argument in symbols.OfType<Argument>()) command.Add(argument);
        return command;
    }

    public static Command WithLayout(this Command command) => command.With(Onset, Sham, Every, First);

    public static V1.ProtocolChoice Choice(string nameOrPath) => ProtocolText(nameOrPath) is { } text ? new() { Yaml = text } : new() { Name = nameOrPath };

    public static TrialLayout Layout(this Call call)
    {
        try
        {
            return AnalysisRequests.Check(new(call.Get(Onset), call.Get(Sham), call.Get(Every), call.Get(First)));
        }
        catch (RefusedException refusal)
        {
            throw new UsageException(refusal.Message);
        }
    }

    public static ReportFolder Folder(string path) => new(path, Output.Progress);

    public static string Existing(string path) =>
        System.IO.File.Exists(path)
            ? path
            : throw new RefusedException(
                Directory.Exists(path) ? OtherFormats.AdviceOnFolder(path) ?? $"{path} is a folder, not a file." : $"There is no file {path}.");

    /// <summary>The text of the protocol's file, or null where a name was given.</summary>
    public static string? ProtocolText(string nameOrPath) =>
        System.IO.File.Exists(nameOrPath) || nameOrPath.Contains('/') || Path.GetExtension(nameOrPath).ToLowerInvariant() is ".yaml" or ".yml"
            ? TextFile.ReadSettings(Existing(nameOrPath))
            : null;

    public static string ProtocolSource(string nameOrPath) => ProtocolText(nameOrPath) ?? BuiltInProtocols.SourceOf(nameOrPath);

    public static FrozenProtocol LocalProtocol(string nameOrPath) => FrozenProtocol.From(ProtocolSource(nameOrPath));
}
