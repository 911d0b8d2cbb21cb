using System.Text.Json.Nodes;
using Lims.Contracts;
using Lims.Contracts.Protocols;
using Lims.Installation;

namespace Lims.Tests.Support;

public static class Shorthand
{
    public static string Repository { get; } = FindRepository(new(AppContext.BaseDirectory));

    public static CancellationToken Cancel => TestContext.Current.CancellationToken;

    /// <summary>A file among other people's recordings, which are not ours to ship. Without them the test is skipped.</summary>
    public static string RealData(string path)
    {
        var folder = Environment.GetEnvironmentVariable("LIMS_TEST_DATA") ?? Path.Combine(Repository, "..", "shared", "data");
        Assert.SkipUnless(Directory.Exists(folder), "The real recordings are absent; set LIMS_TEST_DATA to their folder.");
        return Path.GetFullPath(Path.Combine(folder, path));
    }

    /// <summary>A file of the liblsl build that stays on loopback. The stock library does not, so without that build the test is skipped.</summary>
    public static string LoopbackLsl(string name = "liblsl.so")
    {
        var data = Environment.GetEnvironmentVariable("LIMS_TEST_DATA") ?? Path.Combine(Repository, "..", "shared", "data");
        var path = Path.GetFullPath(Path.Combine(Environment.GetEnvironmentVariable("LIMS_TEST_LSL") ?? Path.Combine(data, "..", "lsl"), name));
        Assert.SkipUnless(File.Exists(path), "No liblsl that stays on loopback is at hand; set LIMS_TEST_LSL to the folder with liblsl.so and outlet.py.");
        return path;
    }

    /// <summary>A synthetic file, which is in the repository, or else a real one.</summary>
    public static string TestData(string path) =>
        path.StartsWith("synthetic", StringComparison.Ordinal) ? Path.Combine(Repository, "tests", "Expected", path) : RealData(path);

    public static JsonNode Expected(string name) => JsonNode.Parse(File.ReadAllText(Path.Combine(Repository, "tests", "Expected", name)))!;

    public static double[] Numbers(this JsonNode? list) => [.. list!.AsArray().Select(number => (double)number!)];

    public static IEnumerable<JsonNode> Items(this JsonNode? list) => list!.AsArray().Select(item => item!);

    public static string Text(this JsonNode? value) => (string)value!;

    /// <summary>A built-in protocol with pieces of its text replaced.</summary>
    public static FrozenProtocol Edited(string name, params (string Old, string New)[] edits) => FrozenProtocol.From(edits.Aggregate(
        BuiltInProtocols.Named(name).Source, (text, edit) =>
            text.Contains(edit.Old) ? text.Replace(edit.Old, edit.New) : throw new ArgumentException(edit.Old)));

    public static string Refusal(Action action) => Assert.ThrowsAny<RefusedException>(action).Message;

    public static void AssertClose(IEnumerable<double> expected, IEnumerable<double> actual, double tolerance) =>
        Assert.Equal(expected, actual, (a, b) => Math.Abs(a - b) <= tolerance);

    public static async Task Eventually(Func<Task<bool>> condition, string what)
    {
        for (var deadline = DateTime.UtcNow.AddMinutes(2); !await condition(); await Task.Delay(50, Cancel))
            Assert.True(DateTime.UtcNow < deadline, $"Waited in vain for {what}.");
    }

    public static Task<string> Python(params string[] arguments) => new Launch(["/usr/bin/python3", .. arguments]).Must("Python", Cancel);

    private static string FindRepository(DirectoryInfo folder) =>
        File.Exists(Path.Combine(folder.FullName, "Lims.sln")) ? folder.FullName : FindRepository(folder.Parent!);
}
