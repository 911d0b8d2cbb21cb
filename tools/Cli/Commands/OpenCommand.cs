using System.CommandLine;
using System.Diagnostics;
using System.Net;
using Lims.Cli.Remote;
using Lims.Cli.Terminal;
using Lims.Contracts;
using Lims.Installation;

namespace Lims.Cli.Commands;

internal static class OpenCommand
{
    private static readonly Option<bool> Print = new("--print") { Description = "Print the link, and start no browser" };

    public static Command Create() => new Command("open", "Open the web console in a browser, signed in") { Print }.Does(Run);

    private static async Task Run(Call call)
    {
        var home = Home.FromEnvironment();
        var target = await Target.Current(home, call.Cancel);
        if (!Target.IsRemote(home) && !await Setup.Answers(new Uri(target.Console).Port, call.Cancel))
            throw new RefusedException("The console does not answer; start Lims with `lims up`.");
        var link = $"{target.Console}/sign-in#{target.Token}";
        var hasDisplay = OperatingSystem.IsMacOS()
            || $"{Environment.GetEnvironmentVariable("DISPLAY")}{Environment.GetEnvironmentVariable("WAYLAND_DISPLAY")}" != "";
        if (call.Get(Print) || !hasDisplay || Launch.Find(OperatingSystem.IsMacOS() ? "open" : "xdg-open") is not { } opener)
        {
            Output.Progress("Open this link in a browser. It signs in as you, so give it to nobody.");
            call.Output.Answer(new { Address = target.Console, Link = link }, link);
            return;
        }
        // By way of a private file, since other users can read a process's arguments.
        var page = Path.Combine(home.Folder("run"), "open.html");
        Home.WritePrivate(page, $"<!doctype html><meta http-equiv=\"refresh\" content=\"0; url={WebUtility.HtmlEncode(link)}\">");
        Process.Start(opener, [page]).Dispose();
        call.Output.Answer(new { Address = target.Console }, $"Opening {target.Console}. If no page comes, use `lims open --print`.");
    }
}
