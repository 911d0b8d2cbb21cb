using System.Text.Json;
using System.Text.Json.Nodes;
using Lims.Contracts.Trail;
using Lims.Contracts.Yaml;

namespace Lims.Contracts.Protocols;

public enum AnalysisKind { Recurrence, Cointegration, Dc }

public abstract record Protocol(string Name, string Title, AnalysisKind Analysis, IReadOnlyList<string> Leads, SessionSettings? Session)
{
    /// <summary>Whether the leads are <c>[all]</c>, which a DC protocol may say in place of their names.</summary>
    public bool TakesAllLeads => this is DcProtocol && Leads is [var only] && only.Equals("all", StringComparison.OrdinalIgnoreCase);

    internal virtual IEnumerable<Problem> Problems()
    {
        if (Name.Length > 64 || !Name.All(c => char.IsLetterOrDigit(c) || c is '-' or '_' or '.' or ' '))
            yield return new("name", "name takes up to 64 letters, digits, spaces, dots, dashes and underscores");
        if (Leads.Count is < 1 or > 256) yield return new("leads", "leads must name between 1 and 256 leads");
        if (Leads.CountBy(lead => lead, StringComparer.OrdinalIgnoreCase).FirstOrDefault(lead => lead.Value > 1).Key is { } twice)
            yield return new("leads", $"lead {twice} is named twice");
        foreach (var problem in Session?.Problems() ?? []) yield return problem;
    }

    private protected static Problem? BandProblem(string path, double[] band, double rateHz) =>
        band is [> 0 and var low, var high] && low < high && high < rateHz / 2
        ? null
        : new(path, $"{path} must be [low, high], above 0 and below {rateHz / 2} Hz, half the rate");
}

/// <summary>
/// A protocol's text with the hash of its settings. The hash covers the keys that the text sets, in canonical JSON,
/// so comments and layout do not change it, and neither do keys that a later version adds.
/// </summary>
public sealed record FrozenProtocol(string Name, string Hash, string Source)
{
    public static FrozenProtocol From(string source)
    {
        var (protocol, written) = Parse(source);
        return new(protocol.Name, CanonicalJson.Hash(Json.ToElement(written)), source);
    }

    /// <summary>The checked settings of a protocol's text.</summary>
    public static Protocol SettingsOf(string source) => Parse(source).Protocol;

    public Protocol Settings() => SettingsOf(Source);

    /// <summary>The keys that the text sets: what the hash covers.</summary>
    public JsonElement Written() => Json.ToElement(Parse(Source).Written);

    private static (Protocol Protocol, JsonNode Written) Parse(string source)
    {
        var yaml = new YamlSettings(source, "The protocol");
        (Protocol, JsonNode) Read<T>() where T : Protocol => yaml.Read<T>(protocol => protocol.Problems());
        return yaml.Peek<AnalysisKind>("analysis") switch
        {
            AnalysisKind.Cointegration => Read<ErpProtocol>(),
            AnalysisKind.Dc => Read<DcProtocol>(),
            _ => Read<EvokedProtocol>(),
        };
    }
}
