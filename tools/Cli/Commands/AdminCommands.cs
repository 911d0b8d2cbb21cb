using System.CommandLine;
using Lims.Cli.Remote;
using Lims.Cli.Terminal;
using Lims.Contracts;
using Lims.Installation;

namespace Lims.Cli.Commands;

internal static class AdminCommands
{
    private static readonly Option<string> User =
        new("--user") { Description = "The name that the trail will show", DefaultValueFactory = _ => Environment.UserName };
    private static readonly Option<string[]> Role = new Option<string[]>("--role") { Description = "May be given several times", Required = true }
        .AcceptOnlyFromAmong([.. Roles.OfPeople]);
    private static readonly Option<double> Hours = new("--hours") { Description = "How long the token holds", DefaultValueFactory = _ => 12 };
    private static readonly Argument<string> Guest = new("NAME") { Description = "The name that the trail will show" };
    private static readonly Option<string> Out = new("--out") { Description = "The file to write", Required = true };
    private static readonly Argument<string> Archive = new("FILE") { Description = "A file that `lims backup` wrote" };

    public static IEnumerable<Command> Create() =>
    [
        new Command("token", "Print a token of the local installation, for another person or program (use it as $LIMS_TOKEN)") { User, Role, Hours }.Does(
            Token, "token --user alice --role analyst"),
        new Command("invite", "Print a link that signs a colleague in to the local installation's console") { Guest, Role }.Asks(
            Invite, "invite alice --role analyst"),
        new Command("backup", "Write the local installation, keys included, to one file") { Out }.Does(Backup, "backup --out lims.tar"),
        new Command("restore", "Make a local installation from a backup, in an empty $LIMS_HOME, and start it") { Archive }.Does(Restore),
        new Command("rebuild", "Drop Reporting's read models, and fill them again from the events").Asks(async (call, lims) =>
        {
            var reply = await lims.Audit.RebuildAsync(new());
            call.Output.Answer(new { reply.Events }, $"Rebuilt the read models from {Words.Count(reply.Events, "event")}.");
        }),
    ];

    private static void Token(Call call)
    {
        if (call.Get(Hours) is not (> 0 and <= 24 * 366)) throw new UsageException("--hours must be above 0, and a year at most.");
        var token = new Keys(Home.FromEnvironment()).Token(call.Need(User), call.Need(Role), TimeSpan.FromHours(call.Get(Hours)));
        call.Output.Answer(new { Token = token }, token);
    }

    private static async Task Invite(Call call, Connection lims)
    {
        var invitation = await lims.People.InviteAsync(new() { Name = call.Need(Guest), Roles = { call.Need(Role) } });
        var link = $"{lims.ConsoleAddress}/sign-in#{invitation.Token}";
        call.Output.Answer(new { Link = link }, link);
    }

    private static async Task Backup(Call call)
    {
        var path = Path.GetFullPath(call.Need(Out));
        await new Backup(Home.FromEnvironment()).Write(path, call.Cancel);
        call.Output.Answer(new { Backup = path }, $"Wrote {path}. It holds private keys and the files' identity fields: keep it as safe as the installation.");
    }

    private static async Task Restore(Call call)
    {
        var home = Home.FromEnvironment();
        await new Backup(home).Restore(Common.Existing(call.Need(Archive)), Output.Progress, call.Cancel);
        call.Output.Answer(new { Home = home.Root, Ready = true }, $"Restored into {home.Root}, and started.");
    }
}
