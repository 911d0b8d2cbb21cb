using System.Diagnostics;
using System.Text.RegularExpressions;
using Lims.Installation;

namespace Lims.Tests.Installed;

/// <summary>Runs each <c>sh</c> block of the tutorial, and holds it to the <c>text</c> block that follows. A <c>console</c> block varies by run.</summary>
[Collection<InANewLab>]
public class TutorialTests(Lab lab) : IClassFixture<Lab>
{
    private static string Comparable(string text) => Regex.Replace(Regex.Replace(text, "[0-9a-f]{12,}", "ID"), @"[\s─]+", " ").Trim();

    private void Provide(string program, string script)
    {
        File.WriteAllText(lab.Folder[program], $"#!/bin/sh\n{script}\n");
        if (!OperatingSystem.IsWindows()) File.SetUnixFileMode(lab.Folder[program], UnixFileMode.UserRead | UnixFileMode.UserExecute);
    }

    private async Task<string> Run(string commands)
    {
        var start = new Launch(["bash", "-ec", $"exec >printed 2>&1; PATH=$PWD:$PATH\n{commands}"]) { Environment = lab.Settings }.StartInfo();
        start.WorkingDirectory = Path.GetDirectoryName(lab.Folder["lims"]);
        using var shell = Process.Start(start)!;
        await shell.WaitForExitAsync(Cancel).WaitAsync(TimeSpan.FromMinutes(8), Cancel);
        var printed = await File.ReadAllTextAsync(lab.Folder["printed"], Cancel);
        Assert.True(shell.ExitCode == 0, commands + printed);
        return printed;
    }

    [Fact]
    public async Task Its_commands_run_and_print_what_it_shows()
    {
        Provide("lims", $"exec '{Daemon.Dotnet("lims").Words[0]}' '{Terminal.Program}' \"$@\"");
        Provide("xdg-open", "true");
        var page = await File.ReadAllTextAsync(Path.Combine(Repository, "docs", "tutorial.md"), Cancel);
        var printed = "";
        foreach (var block in Regex.Matches(page, @"```(\w+)\n(.*?)```", RegexOptions.Singleline).Select(match => match.Groups))
        {
            var (kind, body) = (block[1].Value, block[2].Value);
            if (kind == "sh") printed = await Run(body.Replace(" ID ", $" {Regex.Match(printed, @"Results (\w+)").Groups[1]} "));
            if (kind == "console") Assert.Contains("A response was found at", printed);
            if (kind == "text") Assert.All(body.Split('…'), shown => Assert.Contains(Comparable(shown), Comparable(printed)));
        }
        Assert.Contains("decisions are the same", printed);
    }
}
