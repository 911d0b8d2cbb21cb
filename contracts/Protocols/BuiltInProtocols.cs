namespace Lims.Contracts.Protocols;

public static class BuiltInProtocols
{
    public static IReadOnlyList<string> Names { get; } = [.. typeof(BuiltInProtocols).Assembly.GetManifestResourceNames().Order()];

    public static FrozenProtocol Named(string name) => FrozenProtocol.From(SourceOf(name));

    public static string SourceOf(string name)
    {
        using var stream = (name == "" ? null : typeof(BuiltInProtocols).Assembly.GetManifestResourceStream(name.ToLowerInvariant()))
            ?? throw new NotOnRecordException($"There is no protocol {Words.Quote(name)}; give the path of a YAML file, or {Words.List(Names, "or")}.");
        using var reader = new StreamReader(stream);
        return reader.ReadToEnd();
    }
}
