using System.Text.Json.Nodes;
using Lims.Contracts;
using Lims.Contracts.Trail;

namespace Lims.Tests.Support;

/// <summary>Ways to falsify a trail, each with the place at which it must be caught. The same ones are tried on the database and on a bundle.</summary>
public static class Forgeries
{
    public static TheoryData<string> Names => ["payload", "middle", "tail", "swap", "chain", "analysis"];

    /// <summary>The events after the forgery, in their stored order.</summary>
    public static (List<TrailEvent> Events, string Where) Apply(string name, List<TrailEvent> events, string analysis)
    {
        var stream = Streams.Analysis(Services.Statistics, analysis);
        var own = events.FindAll(e => e.Stream == stream);
        List<TrailEvent> With(IEnumerable<TrailEvent> instead) => [.. events.Where(e => e.Stream != stream), .. instead];
        var test = own.FindIndex(e => e.Type == "permutation-tested");
        return name switch
        {
            "payload" => (With([.. own[..test], Changed(own[test], "p", 0.77), .. own[(test + 1)..]]), own[test].Id),
            "middle" => (With([.. own[..4], .. own[5..]]), own[4].Id),
            "tail" => (With(own[..^2]), own[^1].Id),
            "swap" => (With([.. own[..2], own[3], own[2], .. own[4..]]), own[2].Id),
            "chain" => (With(Rechained([.. own[..test], Changed(own[test], "p", 0.77), .. own[(test + 1)..]])), own[^1].Id),
            _ => ([.. events.Where(e => e.About.Analysis != analysis)], $"{Streams.Analysis(Services.Reporting, analysis)}/1"),
        };
    }

    public static TrailEvent Changed(TrailEvent e, string field, JsonNode value)
    {
        var data = JsonObject.Create(e.Data)!;
        data[field] = value;
        return e with { Data = Json.ToElement(data) };
    }

    private static IEnumerable<TrailEvent> Rechained(IEnumerable<TrailEvent> stream)
    {
        string? previous = null;
        foreach (var e in stream)
        {
            var next = e with { Previous = previous };
            yield return next with { Hash = previous = next.ComputeHash() };
        }
    }
}
