using System.CommandLine;
using Lims.Cli.Remote;
using Lims.Cli.Terminal;
using Lims.Contracts;
using Lims.Hosting.Access;
using Lims.Installation;

namespace Lims.Cli.Commands;

internal static class ContextCommands
{
    private static readonly Argument<string> Address = new("ADDRESS") { Description = "The installation's gateway, such as https://lims.example.org" };
    private static readonly Argument<string> Which = new("NAME") { Description = "A context's name, or local" };
    private static readonly Option<string> Name = new("--name") { Description = "The context's name; by default the address's host" };
    private static readonly Option<string> IssuerAddress =
        new("--issuer") { Description = "The OpenID Connect issuer; without one, tokens come from the keys in $LIMS_HOME" };
    private static readonly Option<string> Client =
        new("--client") { Description = "The command line's client at the issuer", DefaultValueFactory = _ => "lims-cli" };
    private static readonly Option<string> Scope =
        new("--scope") { Description = "What to ask the issuer for", DefaultValueFactory = _ => "openid offline_access" };
    private static readonly Option<string[]> Route =
        new("--route") { Description = "SERVICE=ADDRESS, for a service (or the console) that is not behind the gateway" };

    public static IEnumerable<Command> Create() =>
    [
        new Command("login", "Log in to a remote installation, and send later commands there") { Address, IssuerAddress, Client, Scope, Name, Route }.Does(
            Login, "login https://lims.example.org --issuer https://id.example.org"),
        new Command("context", "Choose the installation that commands go to; $LIMS_CONTEXT overrides it")
        {
            new Command("list", "List the contexts").Does(call => Change(call, contexts => contexts)),
            new Command("use", "Send later commands to this one") { Which }.Does(call => Change(call, contexts => contexts.Using(call.Need(Which)))),
            new Command("remove", "Forget a context and its tokens") { Which }.Does(call => Change(call, contexts => contexts.Without(call.Need(Which)))),
        },
    ];

    private static void Change(Call call, Func<Contexts, Contexts> change)
    {
        var home = Home.FromEnvironment();
        var before = Contexts.Load(home);
        var contexts = change(before);
        if (contexts != before) contexts.Save(home);
        var rows = contexts.Remote.Select(context => new { Name = context.Key, context.Value.Address })
            .Prepend(new { Name = Contexts.Local, Address = home.Root }).ToList();
        call.Output.Answer(
            new { Current = contexts.Chosen, Contexts = rows },
            () => call.Output.Table(["", "Context", "Where"], rows.Select(row => new[] { row.Name == contexts.Chosen ? "*" : "", row.Name, row.Address })));
    }

    private static string Safe(string address) =>
        Uri.TryCreate(address, UriKind.Absolute, out var uri) && (uri.Scheme == "https" || uri is { Scheme: "http", IsLoopback: true })
        ? address.TrimEnd('/')
        : throw new UsageException($"{Words.Quote(address)} must begin with https://, unless it is on this computer: a token travels there.");

    private static async Task Login(Call call)
    {
        var routes = new Dictionary<string, string>();
        foreach (var route in call.Get(Route) ?? [])
        {
            if (route.Split('=', 2) is not [var service, var address] || !Services.All.Append("console").Contains(service))
                throw new UsageException($"A route is SERVICE=ADDRESS, for console, {Words.List(Services.All, "or")}.");
            routes[service] = Safe(address);
        }
        var context = new Context(Safe(call.Need(Address)), routes);
        var name = call.Get(Name) ?? new Uri(context.Address).Host;
        if (name == Contexts.Local) throw new UsageException("The name local is that of this computer's own installation.");
        if (call.Get(IssuerAddress) is { } issuer)
            context = context with { Issuer = Safe(issuer), ClientId = call.Get(Client), Grant = await ByDeviceCode(call, Safe(issuer)) };
        else Output.Progress("With no --issuer, nobody is logged in: commands will use $LIMS_TOKEN, or else this computer's keys.");
        Change(call, contexts => new(name, new(contexts.Remote) { [name] = context }));
    }

    // RFC 8628, which needs no browser on this computer.
    private static async Task<Grant> ByDeviceCode(Call call, string authority)
    {
        using var issuer = new Issuer(authority);
        var client = call.Get(Client)!;
        var asked = await issuer.Post("device_authorization_endpoint", new() { ["client_id"] = client, ["scope"] = call.Get(Scope)! }, call.Cancel);
        if (Issuer.ErrorOf(asked) is { } refused) throw new RefusedException($"The issuer refuses client {client}: {refused}.");
        Output.Progress($"Open {asked.GetProperty("verification_uri")} and enter the code {asked.GetProperty("user_code")}");

        Dictionary<string, string> poll = new()
        {
            ["grant_type"] = "urn:ietf:params:oauth:grant-type:device_code",
            ["device_code"] = asked.GetProperty("device_code").ToString(),
            ["client_id"] = client,
        };
        for (var seconds = asked.TryGetProperty("interval", out var interval) ? interval.GetDouble() : 5; ;)
        {
            await Task.Delay(TimeSpan.FromSeconds(seconds), call.Cancel);
            var reply = await issuer.Post("token_endpoint", poll, call.Cancel);
            if (Grant.From(reply) is { } grant) return grant;
            seconds += Issuer.ErrorOf(reply) switch
            {
                "authorization_pending" => 0,
                "slow_down" => 5,
                var error => throw new RefusedException($"The issuer did not log you in: {error}."),
            };
        }
    }
}
