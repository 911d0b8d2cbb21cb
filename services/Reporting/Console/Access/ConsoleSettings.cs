namespace Lims.Reporting.Console.Access;

/// <summary>The console's client at the issuer, each setting as <c>Console__Name</c>.</summary>
internal sealed class ConsoleSettings
{
    /// <summary>Where users reach the console, such as https://lims.example.org.</summary>
    public string? Address { get; set; }

    public string? ClientId { get; set; }

    public string? ClientSecret { get; set; }

    public string Scope { get; set; } = "openid";
}
