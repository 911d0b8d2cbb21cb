using System.Security.Claims;
using Lims.Contracts.Events;
using Lims.Contracts.Trail;
using Lims.Hosting;
using Lims.Hosting.Access;
using Lims.Hosting.Messaging;
using Lims.Reporting.Ledgers;
using Microsoft.AspNetCore.Authentication;
using Microsoft.AspNetCore.Authentication.OpenIdConnect;
using Microsoft.Extensions.Caching.Memory;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Options;
using Microsoft.IdentityModel.JsonWebTokens;
using Microsoft.IdentityModel.Protocols.OpenIdConnect;

namespace Lims.Reporting.Console.Access;

/// <summary>Keeps a sign-in going while it is in use.</summary>
internal sealed partial class Renewal(
    IOptionsMonitor<OpenIdConnectOptions> issuers, ServiceSettings service, Ledger ledger, TimeProvider clock, ILogger<Renewal> logger) : IDisposable
{
    private static readonly TimeSpan Early = TimeSpan.FromMinutes(1);

    /// <summary>An issuer may take a refresh token only once, so requests that cross share one answer.</summary>
    private readonly MemoryCache recent = new(new MemoryCacheOptions());

    /// <summary>Puts new tokens into the session, if its own is about to run out. Tells whether it did.</summary>
    public async Task<bool> AtIssuer(AuthenticationProperties session)
    {
        if (service.Auth.Authority is null || session.GetTokenValue(SignIn.RefreshToken) is not { } refresh) return false;
        var access = session.GetTokenValue(SignIn.AccessToken)!;
        if (!IsDue(access)) return false;

        Task<OpenIdConnectMessage?> asking;
        lock (recent) asking = recent.Get<Task<OpenIdConnectMessage?>>(access) ?? recent.Set(access, Ask(refresh), TimeSpan.FromSeconds(15));
        if (await asking is not { AccessToken: { } renewed } answer) return false;
        SignIn.Store(session, renewed, answer.RefreshToken ?? refresh);
        return true;
    }

    /// <summary>For a local installation, once the token is known to be valid.</summary>
    public async Task Locally(Visitor visitor, ClaimsPrincipal user)
    {
        if (visitor.Session is not { } session || LocalIssuer.Of(service.Auth)?.Renewed(user) is not { } renewed) return;
        if (LocalIssuer.InvitationOf(user) is { } invitation && !await IsLatest(invitation, user.Actor(), visitor.Cancel)) return;
        SignIn.Store(session, renewed, refresh: null);
        await SignIn.Keep(visitor.Context, session);
    }

    public void Dispose() => recent.Dispose();

    // A database that is away must not keep anyone from the stop button.
    private async Task<bool> IsLatest(string invitation, string name, CancellationToken cancel)
    {
        try
        {
            var invited = await ledger.InStream(Streams.People, cancel).WaitAsync(TimeSpan.FromMilliseconds(300), cancel);
            return invited.FindLast(e => Streams.Fold(e.As<PersonInvited>().Name) == Streams.Fold(name))?.Id == invitation;
        }
        catch (Exception away) when (away is TimeoutException || Outages.IsOutage(away))
        {
            return false;
        }
    }

    private bool IsDue(string access)
    {
        if (!new JsonWebTokenHandler().CanReadToken(access)) return false;
        var token = new JsonWebToken(access);
        var left = token.ValidTo - clock.GetUtcNow().UtcDateTime;
        return left < Early && left < (token.ValidTo - token.IssuedAt) / 2;
    }

    private async Task<OpenIdConnectMessage?> Ask(string refresh)
    {
        var issuer = issuers.Get(OpenIdConnectDefaults.AuthenticationScheme);
        using var patience = new CancellationTokenSource(TimeSpan.FromSeconds(3));
        var asked = new OpenIdConnectMessage
        {
            GrantType = OpenIdConnectGrantTypes.RefreshToken,
            RefreshToken = refresh,
            ClientId = issuer.ClientId,
            ClientSecret = issuer.ClientSecret,
        };
        try
        {
            var endpoint = (await issuer.ConfigurationManager!.GetConfigurationAsync(patience.Token)).TokenEndpoint;
            using var reply = await issuer.Backchannel.PostAsync(endpoint, new FormUrlEncodedContent(asked.Parameters), patience.Token);
            return new(await reply.EnsureSuccessStatusCode().Content.ReadAsStringAsync(patience.Token));
        }
        catch (Exception failure) when (failure is HttpRequestException or OperationCanceledException or InvalidOperationException or ArgumentException)
        {
            // The old token stands for as long as it lasts.
            LogUnrenewed(logger, failure.Message);
            return null;
        }
    }

    [LoggerMessage(LogLevel.Warning, "A sign-in could not be renewed: {Cause}")]
    private static partial void LogUnrenewed(ILogger logger, string cause);
}
