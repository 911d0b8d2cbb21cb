using System.CommandLine;
using System.CommandLine.Help;
using System.CommandLine.Invocation;
using Grpc.Core;
using Lims.Contracts;

namespace Lims.Cli.Terminal;

/// <summary>A command line that does not make sense; exit code 2.</summary>
internal sealed class UsageException(string message) : Exception(message);

/// <summary>One run of a command: what was typed, where its output goes, and whether it was interrupted.</summary>
internal sealed record Call(ParseResult Parsed, Output Output, CancellationToken Cancel)
{
    public T? Get<T>(Option<T> option) => Parsed.GetValue(option);

    public T Need<T>(Option<T> option) => Parsed.GetRequiredValue(option);

    public T Need<T>(Argument<T> argument) => Parsed.GetRequiredValue(argument);

    public T? Get<T>(Argument<T> argument) => Parsed.GetValue(argument);
}

/// <summary>Runs commands, and turns whatever stops them into one sentence and an exit code.</summary>
internal static class Runner
{
    public static Command Does(this Command command, Func<Call, Task> action, params string[] examples)
    {
        command.SetAction(async (parsed, cancel) =>
        {
            var output = new Output(parsed.GetValue(Output.JsonOption));
            try
            {
                await action(new(parsed, output, cancel));
                return 0;
            }
            catch (Exception error) when (Explain(error, cancel) is { } sentence)
            {
                output.Fail(sentence);
                return error is UsageException ? 2 : 1;
            }
        });
        Examples[command] = examples;
        return command;
    }

    public static Command Does(this Command command, Action<Call> action, params string[] examples) =>
        command.Does(call => Task.Run(() => action(call)), examples);

    public static int Run(RootCommand root, string[] args)
    {
        var help = root.Options.OfType<HelpOption>().Single();
        help.Action = new HelpWithExamples((SynchronousCommandLineAction)help.Action!);
        // Response files are off: a note or a label may well begin with an @.
        var parsed = root.Parse(args.Length == 0 ? ["--help"] : args, new ParserConfiguration { ResponseFileTokenReplacer = null });
        if (parsed.Action is not ParseErrorAction)
            return parsed.InvokeAsync(new() { ProcessTerminationTimeout = TimeSpan.FromSeconds(5) }).GetAwaiter().GetResult();

        var path = string.Join(
            ' ', parsed.Tokens.Where(token => token.Type == System.CommandLine.Parsing.TokenType.Command).Select(token => token.Value).Prepend("lims"));
        var cause = parsed.UnmatchedTokens is [var stray, ..] ? $"{Words.Quote(stray)} is not understood here" : parsed.Errors[0].Message.TrimEnd('.');
        new Output(args.Contains("--json")).Fail($"{cause}; see `{path} --help`.");
        return 2;
    }

    private static Dictionary<Command, string[]> Examples { get; } = [];

    private static string? Explain(Exception error, CancellationToken cancel) => error switch
    {
        RefusedException or UsageException => error.Message,
        _ when cancel.IsCancellationRequested => "Interrupted.",
        RpcException { StatusCode: StatusCode.Unavailable, Status.DebugException: not null } =>
            "A service does not answer; see `lims status`, and start it with `lims up`.",
        RpcException { StatusCode: StatusCode.Unknown or StatusCode.Internal } => "A service failed unexpectedly; `lims status` shows where its log is.",
        RpcException { StatusCode: StatusCode.Unauthenticated } => "The token is not accepted: it has expired, or is of another installation.",
        RpcException rpc => rpc.Status.Detail,
        HttpRequestException or System.Text.Json.JsonException => $"A server or a file gave no usable answer: {error.Message}",
        System.Data.Common.DbException => $"The database cannot be used: {error.Message}",
        IOException or UnauthorizedAccessException => error.Message,
        _ => null,
    };

    private sealed class HelpWithExamples(SynchronousCommandLineAction help) : SynchronousCommandLineAction
    {
        public override bool ClearsParseErrors => true;

        public override int Invoke(ParseResult parseResult)
        {
            var code = help.Invoke(parseResult);
            if (Examples.GetValueOrDefault(parseResult.CommandResult.Command) is [_, ..] examples)
                Console.WriteLine($"Examples:\n{string.Concat(examples.Select(example => $"  lims {example}\n"))}");
            return code;
        }
    }
}
