using System.Collections.Concurrent;
using System.Security.Claims;
using System.Security.Cryptography;
using System.Xml.Linq;
using Lims.Contracts;
using Microsoft.AspNetCore.Authentication.JwtBearer;
using Microsoft.AspNetCore.Authorization;
using Microsoft.AspNetCore.DataProtection;
using Microsoft.AspNetCore.DataProtection.Repositories;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Microsoft.IdentityModel.Tokens;

namespace Lims.Hosting.Access;

internal static class AccessSetup
{
    private const string GrpcContent = "application/grpc";

    /// <summary>Who is calling, from the token alone.</summary>
    public static string Actor(this ClaimsPrincipal user) => Words.Printable(user.Identity?.Name ?? user.FindFirstValue("sub") ?? "");

    public static bool IsService(this ClaimsPrincipal user) => user.IsInRole(Roles.Reporting) || user.IsInRole(Roles.RigControl);

    /// <summary>For a caller whose token is valid, but not good for this route.</summary>
    public static string WhyRefused(HttpContext call) => RolesFor(call) switch
    {
        [] => "There is no such route.",
        var roles when roles.Any(call.User.IsInRole) => "Your token names nobody, and the trail needs an actor.",
        var roles => $"You have no role that may do this; it takes {string.Join(" or ", roles)}.",
    };

    /// <summary>A gRPC client makes no more of a bare HTTP status than "bad response". False for any other request.</summary>
    public static bool RefuseGrpc(HttpContext call, Grpc.Core.StatusCode status, string sentence)
    {
        if (call.Request.ContentType?.StartsWith(GrpcContent, StringComparison.Ordinal) != true) return false;
        (call.Response.StatusCode, call.Response.ContentType) = (StatusCodes.Status200OK, GrpcContent);
        (call.Response.Headers.GrpcStatus, call.Response.Headers.GrpcMessage) = ($"{(int)status}", sentence);
        return true;
    }

    internal static IServiceCollection AddAccess(this IServiceCollection services, AuthSettings auth)
    {
        if (auth.Authority is null == auth.PublicKeyFile is null)
            throw new RefusedException("Set one of Lims__Auth__Authority and Lims__Auth__PublicKeyFile.");
        // ASP.NET makes these keys unasked; nothing lasting is protected by them, so none is written to the account's home.
        services.AddDataProtection().AddKeyManagementOptions(keys => keys.XmlRepository = new KeysInMemory());
        services.AddSingleton<ServiceToken>().AddAuthentication().AddJwtBearer(jwt => Configure(jwt, auth));
        services.AddSingleton<IRosterSource, RosterNote>().AddSingleton<Roster>().AddSingleton<StudyGate>();
        services.AddAuthorizationBuilder().SetFallbackPolicy(new AuthorizationPolicyBuilder().RequireAuthenticatedUser().RequireAssertion(IsAllowed).Build());
        return services;
    }

    private static bool IsAllowed(AuthorizationHandlerContext context) =>
        context.User.Actor().Length > 0 && context.Resource is HttpContext call && RolesFor(call).Any(context.User.IsInRole);

    private static IReadOnlyList<string> RolesFor(HttpContext call) => call.GetEndpoint() is RouteEndpoint { RoutePattern.RawText: { } route } endpoint
        ? Routes.RolesFor(endpoint.Metadata.GetMetadata<SameRolesAs>()?.Route ?? route)
        : [];

    private static Task<bool> ExplainToGrpc(ForbiddenContext refusal) =>
        Task.FromResult(RefuseGrpc(refusal.HttpContext, Grpc.Core.StatusCode.PermissionDenied, WhyRefused(refusal.HttpContext)));

    private static void Configure(JwtBearerOptions jwt, AuthSettings auth)
    {
        (jwt.MapInboundClaims, jwt.Audience) = (false, auth.Audience);
        jwt.Events = new() { OnForbidden = ExplainToGrpc };
        var rules = jwt.TokenValidationParameters;
        (rules.RoleClaimType, rules.NameClaimType, rules.ClockSkew) = (auth.RoleClaim, auth.NameClaim, TimeSpan.FromSeconds(auth.Authority is null ? 0 : 30));
        if (auth.Authority is { } authority)
        {
            (jwt.Authority, jwt.RequireHttpsMetadata) = (authority, !new Uri(authority).IsLoopback);
            return;
        }
        var key = ECDsa.Create();
        key.ImportFromPem(File.ReadAllText(auth.PublicKeyFile!));
        (rules.IssuerSigningKey, rules.ValidIssuer, rules.ValidAlgorithms) =
            (new ECDsaSecurityKey(key), AuthSettings.LocalIssuer, [SecurityAlgorithms.EcdsaSha256]);
    }

    private sealed class KeysInMemory : IXmlRepository
    {
        private readonly ConcurrentQueue<XElement> keys = [];

        public IReadOnlyCollection<XElement> GetAllElements() => keys;

        public void StoreElement(XElement element, string friendlyName) => keys.Enqueue(element);
    }
}
