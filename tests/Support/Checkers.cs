using Lims.Installation;

namespace Lims.Tests.Support;

/// <summary>Other people's programs, which the tests check Lims against.</summary>
public static class Checkers
{
    private const int Unavailable = 77;

    private static readonly string Folder = Path.Combine(Repository, "tests", "Checkers");

    public static string PathOf(params string[] parts) => Path.Combine([Folder, .. parts]);

    /// <summary>Installs those that are missing; where the machine has no way to, the test is skipped with the reason.</summary>
    public static async Task Need(params string[] names)
    {
        foreach (var name in names)
        {
            var (code, text) = await new Launch(PathOf("install"), name).Run(Cancel);
            var reason = $"`tests/Checkers/install {name}` failed: {text}";
            Assert.SkipWhen(code == Unavailable, reason);
            Assert.True(code == 0, reason);
        }
    }
}
