using System.Diagnostics;
using Lims.Contracts;
using Lims.Signals;

namespace Lims.Bench;

/// <summary>Times whole processes in turns, so that a change in the host's speed strikes all of them alike.</summary>
internal static class Race
{
    /// <param name="commands">Each a program and its arguments, with spaces between them.</param>
    public static object Run(string[] commands, int rounds)
    {
        // The run that is watched for its memory is not timed, and fills the caches.
        var megabytes = Array.ConvertAll(commands, PeakMegabytes);
        var times = Enumerable.Range(0, rounds).Select(_ => Array.ConvertAll(commands, Seconds)).ToList();
        return new
        {
            Commands = commands.Select((command, index) => new
            {
                Command = command,
                MedianSeconds = Math.Round(Sums.Median(times.Select(round => round[index])), 3),
                MedianTimesTheFirst = Math.Round(Sums.Median(times.Select(round => round[index] / round[0])), 1),
                PeakMegabytes = megabytes[index],
            }),
        };
    }

    private static double Seconds(string command)
    {
        var clock = Stopwatch.StartNew();
        Execute(command, process => process.WaitForExit());
        return clock.Elapsed.TotalSeconds;
    }

    private static long PeakMegabytes(string command)
    {
        long peak = 0;
        Execute(command, process =>
        {
            do peak = Math.Max(peak, ProcFiles.Kilobytes($"/proc/{process.Id}/status", "VmHWM"));
            while (!process.WaitForExit(2));
        });
        return peak >> 10;
    }

    private static void Execute(string command, Action<Process> wait)
    {
        var words = command.Split(' ', StringSplitOptions.RemoveEmptyEntries);
        using var process = Process.Start(new ProcessStartInfo(words[0], words[1..]) { RedirectStandardOutput = true })!;
        _ = process.StandardOutput.BaseStream.CopyToAsync(Stream.Null);
        wait(process);
        if (process.ExitCode != 0) throw new RefusedException($"{Words.Quote(command)} ended with code {process.ExitCode}.");
    }
}
