namespace Lims.Hosting.Blobs;

/// <summary>Each as <c>Lims__S3__Name</c>. Without <see cref="UseRole"/> nothing is looked for elsewhere, so no host but the endpoint is asked.</summary>
internal sealed class S3Settings
{
    public string? Endpoint { get; set; }

    public string Region { get; set; } = "us-east-1";

    public string? AccessKey { get; set; }

    public string? SecretKey { get; set; }

    /// <summary>Lets the SDK find a role's credentials, for which it may ask the cloud's token and metadata services.</summary>
    public bool UseRole { get; set; }

    /// <summary>How long one request may take. An upload gets a second more for each megabyte.</summary>
    public double TimeoutSeconds { get; set; } = 30;
}
