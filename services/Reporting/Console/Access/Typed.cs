using Google.Protobuf;
using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Hosting.Rpc;
using Lims.Signals;
using Microsoft.AspNetCore.Http.Features;

namespace Lims.Reporting.Console.Access;

/// <summary>What a visitor typed or chose: in the posted form, or else in the address.</summary>
internal static class Typed
{
    /// <summary>Empty where there is none.</summary>
    public static string Field(this Visitor visitor, string name) => visitor.Raw(name).Trim();

    /// <summary>With its spaces, and with the line ends of a file.</summary>
    public static string Text(this Visitor visitor, string name) => visitor.Raw(name).ReplaceLineEndings("\n");

    public static bool Ticked(this Visitor visitor, string name) => visitor.Field(name) != "";

    public static string[] All(this Visitor visitor, string name) => [.. (visitor.Form()?[name] ?? default).OfType<string>()];

    /// <summary>The fields of the form whose names begin so, without that beginning. Empty ones are left out.</summary>
    public static Dictionary<string, string> Under(this Visitor visitor, string prefix) => (visitor.Form()?.Keys ?? [])
        .Where(name => name.StartsWith(prefix, StringComparison.Ordinal) && visitor.Field(name) != "")
        .ToDictionary(name => name[prefix.Length..], visitor.Field);

    public static string[] List(this Visitor visitor, string name) =>
        visitor.Field(name).Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries);

    public static double? Number(this Visitor visitor, string name) => visitor.Field(name) is { Length: > 0 } text ? NumberIn(text) : null;

    public static int? Whole(this Visitor visitor, string name) => visitor.Number(name) switch
    {
        null => null,
        { } number when double.IsInteger(number) && Math.Abs(number) < 1e9 => (int)number,
        _ => throw new RefusedException($"{Words.Quote(visitor.Field(name))} is not a whole number."),
    };

    public static double NumberIn(string text) => TypedNumbers.Read(text) is { } number && Math.Abs(number) < 1e12
        ? number
        : throw new RefusedException($"{Words.Quote(text)} is not a number; write it as 4.5 or 1000.");

    public static V1.SubjectKey Key(this Visitor visitor) => new() { Study = visitor.Field("study"), Subject = visitor.Field("subject") };

    /// <summary>The fields of <see cref="Parts.LayoutFields"/>.</summary>
    public static TrialLayout Layout(this Visitor visitor) =>
        new(visitor.Field("onset").OrNull(), visitor.Field("sham").OrNull(), visitor.Number("every"), visitor.Number("first"));

    public static V1.TrialLayout ToMessage(this TrialLayout layout) => Calls.ToMessage<V1.TrialLayout>(Json.Write(layout));

    /// <summary>Reads a form with one file. A signed form names a person, so it is held in memory and never spooled.</summary>
    public static async Task<ByteString> Document(this Visitor visitor)
    {
        const int Room = DocumentFiles.MostBytes + (1 << 20);
        var request = visitor.Context.Request;
        if (!request.HasFormContentType) return ByteString.Empty;
        if (!(request.ContentLength <= Room))
        {
            // A browser reads the reason only once it has sent everything.
            visitor.Context.Features.GetRequiredFeature<IHttpMaxRequestBodySizeFeature>().MaxRequestBodySize = null;
            await request.Body.CopyToAsync(Stream.Null, visitor.Cancel);
            throw new RefusedException(DocumentFiles.TooLarge);
        }

        var form = await request.ReadFormAsync(new FormOptions { MemoryBufferThreshold = Room }, visitor.Cancel);
        return form.Files.GetFile("file") is { } file ? await ByteString.FromStreamAsync(file.OpenReadStream(), visitor.Cancel) : ByteString.Empty;
    }

    private static IFormCollection? Form(this Visitor visitor) => visitor.Context.Features.Get<IFormFeature>()?.Form;

    // The database takes no NUL in text.
    private static string Raw(this Visitor visitor, string name) =>
        (visitor.Form()?[name].FirstOrDefault() ?? visitor.Context.Request.Query[name].FirstOrDefault() ?? "").Replace("\0", "");
}
