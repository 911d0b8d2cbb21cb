namespace Lims.Contracts.Yaml;

public static class SettingsFile
{
    private const int MostBytes = 1 << 20;

    public static string Read(string path) =>
        new FileInfo(path).Length <= MostBytes ? File.ReadAllText(path) : throw new RefusedException($"{path} is too large to be a file of settings.");
}
