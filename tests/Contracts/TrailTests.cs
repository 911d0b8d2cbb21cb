using System.Text;
using System.Text.Json;
using CsCheck;
using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Trail;
using Lims.Reporting.Core.Audit;

namespace Lims.Tests.Contracts;

public class TrailTests
{
    private static string Canonical(string json) => Encoding.UTF8.GetString(CanonicalJson.Bytes(JsonElement.Parse(json)));

    private static List<TrailEvent> Stream(string name, int second, EventLink? cause, int count = 2) => Chain.Extend(
        name, null, new("tester", new(), cause), DateTimeOffset.UnixEpoch.AddSeconds(second), Enumerable.Range(0, count).Select(i => new ImportFailed($"{i}")));

    // The right-hand sides are what JavaScript's JSON.stringify prints, as RFC 8785 requires.
    [Theory]
    [InlineData("333333333.33333329", "333333333.3333333")]
    [InlineData("1E30", "1e+30")]
    [InlineData("4.50", "4.5")]
    [InlineData("2e-3", "0.002")]
    [InlineData("0.000000000000000000000000001", "1e-27")]
    [InlineData("0.0000001", "1e-7")]
    [InlineData("1e-6", "0.000001")]
    [InlineData("-1e20", "-100000000000000000000")]
    [InlineData("-0.0", "0")]
    [InlineData("""{ "b": [1.0, true, null], "a": "\u20ac\u000F\u000a\/" }""", """{"a":"€\u000f\n/","b":[1,true,null]}""")]
    public void Canonical_json_follows_the_rfc(string written, string canonical) => Assert.Equal(canonical, Canonical(written));

    [Fact]
    public void Canonical_numbers_lose_nothing() =>
        Gen.Double.Where(double.IsFinite).Seeded().Sample(number => double.Parse(Canonical(number.ToString("R"))) == number, iter: 2000, threads: 1);

    [Fact]
    public void Each_event_holds_the_hash_of_the_one_before_and_keeps_its_own_through_json()
    {
        var events = Stream("acquisition.import.a", 0, null);
        Assert.Equal(events[0].Hash, events[1].Previous);
        Assert.Equal(events[1].Hash, Json.Read<TrailEvent>(Json.Write(events[1])).ComputeHash());
        Assert.NotEqual(events[1].Hash, (events[1] with { Actor = "someone else" }).ComputeHash());
    }

    [Fact]
    public void A_nul_which_postgres_cannot_store_is_replaced_before_hashing() => Assert.Equal(
        "a\uFFFDb \\u0000", Chain.Extend("a.b.c", null, new("x", new()), default, [new ImportFailed("a\0b \\u0000")])[0].As<ImportFailed>().Reason);

    [Fact]
    public void A_cause_is_told_before_its_effect_even_when_its_clock_is_ahead()
    {
        var cause = Stream("acquisition.x.1", second: 50, null);
        var effect = Stream("statistics.x.1", second: 10, cause[1].Link);
        Assert.Equal([.. cause, .. effect], CausalOrder.Of([.. effect, .. cause]));
    }

    [Fact]
    public void An_analysis_closes_only_when_all_that_led_to_it_has_arrived()
    {
        var cause = Stream("acquisition.x.1", 0, null, count: 3);
        var effect = Stream("statistics.x.1", 1, cause[1].Link);
        Assert.Null(Closing.Heads(effect[1], [.. effect, cause[1]]));
        Assert.Equal([cause[1].Link, effect[1].Link], Closing.Heads(effect[1], [.. effect, .. cause]));
    }

    [Fact]
    public void Every_event_has_a_name_of_its_own() => Assert.Equal(
        typeof(IEvent).Assembly.GetTypes().Count(type => type.IsAssignableTo(typeof(IEvent)) && !type.IsAbstract), EventTypes.ByName.Count);

    [Theory, InlineData("""{"from":1,"to":2}"""), InlineData("""{"lead":"O1","to":2}""")]
    public void A_payload_that_lacks_a_field_is_not_read_as_if_it_had_one(string json) =>
        Assert.Throws<JsonException>(() => Json.Read<SaturationMarked>(json));
}
