using Lims.Reporting.Core.Pages;
using Microsoft.Net.Http.Headers;

namespace Lims.Reporting.Console;

/// <summary>Scripts, styles and schemas, from inside the assemblies.</summary>
internal static class StaticAssets
{
    private static readonly Dictionary<string, byte[]> Assets = ReadAssets();

    public static void Map(WebApplication app) => app.MapGet("/assets/{name}", Asset).AllowAnonymous();

    private static IResult Asset(string name, HttpResponse response)
    {
        if (!Assets.TryGetValue(name, out var bytes)) return Results.NotFound();
        response.Headers.CacheControl = "no-cache";
        var type = Path.GetExtension(name) switch { ".css" => "text/css", ".json" => "application/schema+json", _ => "text/javascript" };
        return Results.Bytes(bytes, $"{type}; charset=utf-8", entityTag: new EntityTagHeaderValue($"\"{typeof(StaticAssets).Module.ModuleVersionId:N}\""));
    }

    private static Dictionary<string, byte[]> ReadAssets() => new[] { typeof(StaticAssets).Assembly, typeof(Html).Assembly }
        .SelectMany(assembly => assembly.GetManifestResourceNames().Select(name =>
        {
            using var reader = new BinaryReader(assembly.GetManifestResourceStream(name)!);
            return (name, reader.ReadBytes((int)reader.BaseStream.Length));
        })).ToDictionary();
}
