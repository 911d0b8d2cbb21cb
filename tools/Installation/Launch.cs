using System.ComponentModel;
using System.Diagnostics;

namespace Lims.Installation;

/// <summary>A program with its arguments and the settings added to its environment. Nothing in it is ever parsed by a shell.</summary>
internal sealed record Launch(params string[] Words)
{
    public Dictionary<string, string> Environment { get; init; } = [];

    public ProcessStartInfo StartInfo()
    {
        var start = new ProcessStartInfo(Words[0], Words[1..]) { WorkingDirectory = "/", RedirectStandardInput = true };
        foreach (var (name, value) in Environment) start.Environment[name] = value;
        return start;
    }

    /// <summary>Runs the program to its end. One that is not installed has the exit code 127.</summary>
    public async Task<(int Code, string Text)> Run(CancellationToken cancel, string input = "")
    {
        var start = StartInfo();
        start.RedirectStandardOutput = start.RedirectStandardError = true;
        try
        {
            using var process = Process.Start(start)!;
            await using var stop = cancel.Register(() => process.Kill(entireProcessTree: true));
            var texts = Task.WhenAll(process.StandardOutput.ReadToEndAsync(cancel), process.StandardError.ReadToEndAsync(cancel));
            if (input.Length > 0) await process.StandardInput.WriteAsync(input);
            process.StandardInput.Close();
            await process.WaitForExitAsync(cancel);
            return (process.ExitCode, string.Concat(await texts).Trim());
        }
        catch (Win32Exception missing)
        {
            return (127, missing.Message);
        }
    }

    public async Task<string> Must(string what, CancellationToken cancel, string input = "") => await Run(cancel, input) switch
    {
        (0, var text) => text,
        (_, var text) => throw new Contracts.RefusedException($"{what} failed: {text.Split('\n')[^1].TrimEnd('.')}."),
    };

    /// <summary>The first of the folders, and then of those on the PATH, that holds the program.</summary>
    public static string? Find(string program, params IEnumerable<string> folders) => folders
        .Concat((System.Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator, StringSplitOptions.RemoveEmptyEntries))
        .Select(folder => Path.Combine(folder, program)).FirstOrDefault(File.Exists);
}
