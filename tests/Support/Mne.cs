using System.Diagnostics;
using System.Text.Json.Nodes;

namespace Lims.Tests.Support;

/// <summary>One Python for all files, since importing MNE takes longer than reading any. It ends when its input does, with this process.</summary>
public static class Mne
{
    private static readonly SemaphoreSlim OneAtATime = new(1);
    private static Process? python;

    public static async Task<JsonNode> Reads(string path)
    {
        await OneAtATime.WaitAsync(Cancel);
        try
        {
            python ??= await Start();
            await python.StandardInput.WriteLineAsync(path);
            var answer = JsonNode.Parse(await python.StandardOutput.ReadLineAsync(Cancel) ?? """{"error":"Python has ended."}""")!;
            Assert.True(answer["error"] is null, $"MNE cannot read {path}: {answer["error"]}");
            return answer;
        }
        finally
        {
            OneAtATime.Release();
        }
    }

    /// <param name="path">Its name begins with MNE's word for the format of the numbers.</param>
    public static Task WritesFif(string path) => Reads(path);

    private static async Task<Process> Start()
    {
        await Checkers.Need("mne");
        var script = Path.Combine(Repository, "tests", "Expected", "read_with_mne.py");
        return Process.Start(new ProcessStartInfo("/usr/bin/python3", [script]) { RedirectStandardInput = true, RedirectStandardOutput = true })!;
    }
}
