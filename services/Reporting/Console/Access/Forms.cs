namespace Lims.Reporting.Console.Access;

/// <summary>A form must come from the console's own origin, and carry a key that only this visitor's pages hold.</summary>
internal static class Forms
{
    public const string KeyField = "formKey";
    public const string KeyHeader = "X-Form-Key";
    public const string Refusal = "That form did not come from this console, or is out of date; load its page again.";

    public static bool IsFromElsewhere(HttpRequest request) =>
        request.Headers["Sec-Fetch-Site"] is [not "same-origin"]
        || (request.Headers.Origin is [{ } origin] && !origin.EndsWith($"://{request.Host}", StringComparison.OrdinalIgnoreCase));

    public static async Task<bool> HasItsKey(Visitor visitor)
    {
        var request = visitor.Context.Request;
        if (request.ContentType?.StartsWith("application/x-www-form-urlencoded", StringComparison.Ordinal) == true) await request.ReadFormAsync(visitor.Cancel);
        // A stop must work from a page that is older than the latest sign-in.
        if (request.Path == "/stop" && request.Headers.Origin.Count > 0) return true;
        // Only signing in and out are open to someone without a name.
        return request.Path == SignIn.Path || visitor.Name == "" || await visitor.SentFormKey();
    }
}
