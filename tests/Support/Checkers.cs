using Lims.Cli.Local;

namespace Lims.Tests.Support;

/// <summary>Other people's programs, which the tests check Lims against.</summary>
public static class Checkers
{
    private static readonly string Folder = Path.Combine(Repository, "tests", "Checkers");

    public static string PathOf(params string[] parts) => Path.Combine([Folder, .. parts]);

    /// <summary>Installs those that are missing; where that cannot be done, the test is skipped with the reason.</summary>
    public static async Task Need(params string[] names)
    {
        foreach (var name in names)
        {
            var (code, text) = await new Launch(PathOf("install"), name).Run(Cancel);
            Assert.SkipWhen(code != 0, $"`tests/Checkers/install {name}` failed: {text}");
        }
    }
}
