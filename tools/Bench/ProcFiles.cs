namespace Lims.Bench;

/// <summary>What Linux's /proc says of processes. One that has ended meanwhile counts as nothing.</summary>
internal static class ProcFiles
{
    private const double TicksPerSecond = 100;

    /// <summary>With that of its children that have ended.</summary>
    public static double CpuSeconds(int pid) => Stat(pid).Skip(11).Take(4).Sum(double.Parse) / TicksPerSecond;

    public static long Kilobytes(string path, string field) =>
        Read(path).Split('\n').Where(line => line.StartsWith($"{field}:", StringComparison.Ordinal)).Sum(line => long.Parse(line[(field.Length + 1)..^2]));

    public static IEnumerable<int> WithChildren(int pid) => Directory.GetDirectories("/proc").Select(folder => Path.GetFileName(folder))
        .Where(name => char.IsDigit(name[0])).Select(int.Parse).Where(other => Stat(other).ElementAtOrDefault(1) == $"{pid}").Prepend(pid);

    private static string[] Stat(int pid) => Read($"/proc/{pid}/stat").Split(") ")[^1].Split(' ');

    private static string Read(string path)
    {
        try
        {
            return File.ReadAllText(path);
        }
        catch (Exception gone) when (gone is IOException or UnauthorizedAccessException)
        {
            return "";
        }
    }
}
