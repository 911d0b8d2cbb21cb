using System.Net.Http.Json;
using System.Text.Json;

namespace Lims.Hosting.Access;

/// <summary>This service's own token: from a file, or from the issuer by the client-credentials grant.</summary>
internal sealed class ServiceToken(ServiceSettings settings, TimeProvider clock)
{
    private Grant? cached;

    private sealed record Grant(string Token, DateTimeOffset RenewAt);

    public async Task<string> Get(CancellationToken cancel)
    {
        var auth = settings.Auth;
        if (auth.TokenFile is { } file) return (await File.ReadAllTextAsync(file, cancel)).Trim();
        if (cached is { } grant && clock.GetUtcNow() < grant.RenewAt) return grant.Token;
        if (auth is not { Authority: { } authority, ClientId: { } id, ClientSecret: { } secret })
            throw new InvalidOperationException("To call another service, set Lims__Auth__TokenFile, or Lims__Auth__ClientId and Lims__Auth__ClientSecret.");

        using var issuer = new Issuer(authority);
        Dictionary<string, string> form = new() { ["grant_type"] = "client_credentials", ["client_id"] = id, ["client_secret"] = secret };
        if (auth.Scope is { Length: > 0 } scope) form["scope"] = scope;
        var reply = await issuer.Post("token_endpoint", form, cancel);
        if (!reply.TryGetProperty("access_token", out var token))
            throw new HttpRequestException($"The issuer gave client {id} no token: {Issuer.ErrorOf(reply)}.");
        var seconds = reply.TryGetProperty("expires_in", out var lifetime) ? lifetime.GetDouble() : 60;
        return (cached = new(token.GetString()!, clock.GetUtcNow().AddSeconds(seconds / 2))).Token;
    }
}

/// <summary>The endpoints of an OpenID Connect issuer, found by its discovery document.</summary>
internal sealed class Issuer(string authority) : IDisposable
{
    private readonly HttpClient http = new(new SocketsHttpHandler { UseProxy = !new Uri(authority).IsLoopback }) { Timeout = TimeSpan.FromSeconds(20) };
    private JsonElement? discovery;

    public static string? ErrorOf(JsonElement reply) => reply.TryGetProperty("error", out var error) ? error.GetString() : null;

    public async Task<string> Endpoint(string name, CancellationToken cancel)
    {
        discovery ??= await http.GetFromJsonAsync<JsonElement>($"{authority.TrimEnd('/')}/.well-known/openid-configuration", cancel);
        return discovery.Value.TryGetProperty(name, out var address) ? address.GetString()! : throw new HttpRequestException($"The issuer has no {name}.");
    }

    /// <summary>The reply's JSON, whether it holds a grant or an error.</summary>
    public async Task<JsonElement> Post(string endpoint, Dictionary<string, string> form, CancellationToken cancel)
    {
        using var reply = await http.PostAsync(await Endpoint(endpoint, cancel), new FormUrlEncodedContent(form), cancel);
        if ((int)reply.StatusCode >= 500) reply.EnsureSuccessStatusCode();
        return await reply.Content.ReadFromJsonAsync<JsonElement>(cancel);
    }

    public void Dispose() => http.Dispose();
}
