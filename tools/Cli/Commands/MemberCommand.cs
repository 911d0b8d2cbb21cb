using System.CommandLine;
using Grpc.Core;
using Lims.Cli.Remote;
using Lims.Cli.Terminal;

namespace Lims.Cli.Commands;

internal static class MemberCommand
{
    private static readonly Option<string[]> Add = new("--add") { Description = "A person's name, as their token gives it; may be repeated" };
    private static readonly Option<string[]> Remove = new("--remove") { Description = "A member's name; may be repeated" };
    private static readonly Option<bool> Open = new("--open") { Description = "Drop all members, and so open the study to everyone" };
    private static readonly Option<string> Reason = new("--reason") { Description = "Needed to open a study, and of an admin who is no member" };

    public static Command Create() => new Command("members", "Name a study's members, which closes it to everyone else")
        .With(StudyCommands.Name, Add, Remove, Open, Reason)
        .Adds(Change, "study members pilot --add alice --add bob", "study members pilot --remove bob");

    private static AsyncUnaryCall<V1.Added> Change(Call call, Connection lims) => lims.Laboratory.SetMembersAsync(new()
    {
        Study = call.Need(StudyCommands.Name),
        Add = { People(call.Get(Add)) },
        Remove = { People(call.Get(Remove)) },
        Open = call.Get(Open),
        Reason = call.Get(Reason) ?? "",
    });

    private static IEnumerable<string> People(string[]? typed) => (typed ?? []).SelectMany(names => names.Split(','));
}
