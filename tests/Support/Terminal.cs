using System.Diagnostics;
using System.Text.Json.Nodes;
using Lims.Installation;

namespace Lims.Tests.Support;

public sealed record Outcome(int Code, string Out, string Error)
{
    public JsonNode Json => JsonNode.Parse(Out)!;

    public string LastError => Error.TrimEnd().Split('\n')[^1];
}

/// <summary>Runs the real command line as a process of its own.</summary>
public class Terminal
{
    public Dictionary<string, string> Settings { get; } = new() { ["LIMS_HOME"] = "/nonexistent/lims" };

    /// <summary>The launcher names its copy, which is compiled ahead of time. Without the launcher, that copy may be stale.</summary>
    public static string Program { get; } = Path.Combine(
        Environment.GetEnvironmentVariable("LIMS_TEST_PROGRAMS") ?? Path.Combine(Repository, "artifacts", "bin", "Lims.Cli", "release"), "lims.dll");

    public ProcessStartInfo StartInfo(params string[] arguments)
    {
        var start = new Launch([Daemon.Dotnet("lims").Words[0], Program, .. arguments]) { Environment = Settings }.StartInfo();
        start.RedirectStandardOutput = start.RedirectStandardError = true;
        return start;
    }

    public async Task<Outcome> Run(params string[] arguments)
    {
        using var process = Process.Start(StartInfo(arguments))!;
        using var patience = new CancellationTokenSource(TimeSpan.FromMinutes(6));
        await using var stop = patience.Token.Register(process.Kill);
        var (output, error) = (process.StandardOutput.ReadToEndAsync(), process.StandardError.ReadToEndAsync());
        await process.WaitForExitAsync();
        return new(process.ExitCode, await output, await error);
    }

    /// <summary>Runs a command that must succeed, and returns its JSON.</summary>
    public async Task<JsonNode> Json(params string[] arguments)
    {
        var outcome = await Run([.. arguments, "--json"]);
        Assert.True(outcome.Code == 0, $"lims {string.Join(' ', arguments)}: {outcome.Error}");
        return outcome.Json;
    }

    /// <summary>Runs a command that must be refused, and returns its sentence.</summary>
    public async Task<string> Refused(params string[] arguments)
    {
        var outcome = await Run(arguments);
        Assert.True(outcome.Code == 1, $"lims {string.Join(' ', arguments)} gave {outcome.Code}: {outcome.Out}{outcome.Error}");
        Assert.DoesNotContain("   at ", outcome.Error);
        return outcome.LastError;
    }
}
