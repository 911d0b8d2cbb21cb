using System.Text.Json;
using Lims.Contracts;
using Lims.Hosting.Access;
using Lims.Installation;

namespace Lims.Cli.Remote;

/// <summary>A remote installation. <paramref name="Routes"/> names the services that are not behind its address, such as a rig in the lab.</summary>
internal sealed record Context(string Address, Dictionary<string, string> Routes, string? Issuer = null, string? ClientId = null, Grant? Grant = null);

internal sealed record Grant(string AccessToken, string? RefreshToken, DateTimeOffset RenewAt)
{
    public static Grant? From(JsonElement reply, string? earlierRefreshToken = null) => reply.TryGetProperty("access_token", out var token)
        ? new(
            token.GetString()!, reply.TryGetProperty("refresh_token", out var refresh) ? refresh.GetString() : earlierRefreshToken,
            DateTimeOffset.UtcNow.AddSeconds(0.8 * (reply.TryGetProperty("expires_in", out var seconds) ? seconds.GetDouble() : 300)))
        : null;
}

/// <summary>The installations that this user has logged in to, and the one that commands go to.</summary>
internal sealed record Contexts(string Current, Dictionary<string, Context> Remote)
{
    public const string Local = "local";

    private const string FileName = "contexts.json";

    public string Chosen => Environment.GetEnvironmentVariable("LIMS_CONTEXT") is { Length: > 0 } named ? named : Current;

    public static Contexts Load(Home home) => File.Exists(home[FileName]) ? Json.Read<Contexts>(File.ReadAllText(home[FileName])) : new(Local, []);

    public void Save(Home home) => Home.WritePrivate(Path.Combine(home.Folder(), FileName), Json.Write(this));

    public Context Named(string name) => Remote.GetValueOrDefault(name) ?? throw Unknown(name);

    public Contexts Using(string name) => name == Local || Remote.ContainsKey(name) ? this with { Current = name } : throw Unknown(name);

    public Contexts Without(string name) => Remote.ContainsKey(name)
        ? new(Current == name ? Local : Current, Remote.Where(context => context.Key != name).ToDictionary())
        : throw Unknown(name);

    private static RefusedException Unknown(string name) => new($"There is no context {Words.Quote(name)}; see `lims context list`.");
}

/// <summary>Where commands go, and as whom.</summary>
internal sealed record Target(Func<string, string> AddressOf, string Console, string Token)
{
    /// <summary>Gives the token for each call, where a command may outlast the first.</summary>
    private Func<string>? Renew { get; init; }

    private static string? GivenToken => Environment.GetEnvironmentVariable("LIMS_TOKEN") is { Length: > 0 } given ? given.Trim() : null;

    public static bool IsRemote(Home home) => Contexts.Load(home).Chosen != Contexts.Local;

    public static Target Local(Home home, string? token = null)
    {
        var setup = Setup.Need(home);
        return new(setup.GrpcAddress, setup.HttpAddress(Services.Reporting), token ?? GivenToken ?? new Keys(home).OwnersToken());
    }

    public static async Task<Target> Current(Home home, CancellationToken cancel)
    {
        var contexts = Contexts.Load(home);
        if (contexts.Chosen == Contexts.Local) return Local(home);
        var context = contexts.Named(contexts.Chosen);
        var isLoggedIn = GivenToken is null && context.Issuer is not null;
        var token = isLoggedIn ? await Renewed(home, contexts.Chosen, cancel) : GivenToken ?? new Keys(home).OwnersToken();
        return new(service => context.Routes.GetValueOrDefault(service, context.Address), context.Routes.GetValueOrDefault("console", context.Address), token)
        {
            Renew = isLoggedIn ? () => Renewed(home, contexts.Chosen, cancel).GetAwaiter().GetResult() : null,
        };
    }

    public string TokenNow() => Renew?.Invoke() ?? Token;

    // The file is read each time, since another command may have used up the refresh token.
    private static async Task<string> Renewed(Home home, string name, CancellationToken cancel)
    {
        var contexts = Contexts.Load(home);
        var context = contexts.Named(name);
        if (context.Grant is { } grant && DateTimeOffset.UtcNow < grant.RenewAt) return grant.AccessToken;
        using var issuer = new Issuer(context.Issuer!);
        var renewed = context.Grant?.RefreshToken is not { } refresh ? null : Grant.From(
            await issuer.Post(
                "token_endpoint", new() { ["grant_type"] = "refresh_token", ["refresh_token"] = refresh, ["client_id"] = context.ClientId! }, cancel), refresh);
        contexts.Remote[name] = context with { Grant = renewed ?? throw new RefusedException($"Your login to {name} has run out; run `lims login` again.") };
        contexts.Save(home);
        return renewed.AccessToken;
    }
}
