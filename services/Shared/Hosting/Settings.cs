using Lims.Contracts;
using Microsoft.Extensions.Configuration;

namespace Lims.Hosting;

/// <summary>Reads settings at a service's start. A wrong one ends the process with one sentence.</summary>
internal static class Settings
{
    public static void ExitWhenRefused() => AppDomain.CurrentDomain.UnhandledException += (_, unhandled) =>
    {
        if (unhandled.ExceptionObject is not (RefusedException or FileNotFoundException or DirectoryNotFoundException)) return;
        Console.Error.WriteLine(((Exception)unhandled.ExceptionObject).Message);
        Environment.Exit(1);
    };

    public static string Need(this IConfiguration configuration, string section, string name) =>
        configuration[$"{section}:{name}"] ?? throw Missing(section, name);

    public static RefusedException Missing(string section, string name) => new($"The setting {section}__{name} is missing.");

    public static T Strictly<T>(this IConfiguration configuration, string section) where T : new()
    {
        var given = configuration.GetSection(section);
        if (UnknownIn(given, typeof(T)).FirstOrDefault() is { } unknown) throw new RefusedException($"There is no setting {unknown.Replace(":", "__")}.");
        try
        {
            return given.Get<T>() ?? new();
        }
        catch (InvalidOperationException unfit)
        {
            throw new RefusedException(unfit.Message);
        }
    }

    private static IEnumerable<string> UnknownIn(IConfigurationSection section, Type type) =>
        type.IsAssignableTo(typeof(System.Collections.IDictionary)) ? [] : section.GetChildren().SelectMany(child =>
            type.GetProperties().FirstOrDefault(property => property.Name.Equals(child.Key, StringComparison.OrdinalIgnoreCase)) is { } known
                ? UnknownIn(child, known.PropertyType)
                : [child.Path]);
}
