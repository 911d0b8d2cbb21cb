using Lims.Acquisition.Core.Recordings;
using Lims.Acquisition.Service.Importing;
using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Hosting.Messaging;

namespace Lims.Tests.Deployment;

public class FairnessTests
{
    private sealed class Clock : TimeProvider
    {
        public DateTimeOffset Now { get; set; } = DateTimeOffset.UnixEpoch;

        public override DateTimeOffset GetUtcNow() => Now;
    }

    /// <summary>Works off a queue in which an analysis takes 1 s and a move 5 ms, and gives the second at which each ended.</summary>
    private static ILookup<string, double> Serve(params (string Study, int Count)[] arrivals)
    {
        var clock = new Clock();
        var queue = new Queue<(string Study, DateTimeOffset Sent)>(arrivals.SelectMany(some => Enumerable.Repeat((some.Study, clock.Now), some.Count)));
        var (turns, done) = (new Turns(clock), new List<(string Study, double At)>());
        while (queue.TryDequeue(out var next))
        {
            var givesWay = turns.GivesWay(next.Study, next.Sent);
            clock.Now += TimeSpan.FromSeconds(givesWay ? 0.005 : 1);
            if (givesWay)
            {
                queue.Enqueue((next.Study, clock.Now));
                continue;
            }
            turns.Took(next.Study, TimeSpan.FromSeconds(1));
            done.Add((next.Study, (clock.Now - DateTimeOffset.UnixEpoch).TotalSeconds));
        }
        return done.ToLookup(one => one.Study, one => one.At);
    }

    [Fact]
    public void One_recording_does_not_wait_for_another_studys_thousand() => Assert.InRange(Serve(("large", 1000), ("small", 1))["small"].Single(), 10, 17);

    [Fact]
    public void Two_large_studies_advance_together_and_lose_little_time()
    {
        var done = Serve(("first", 1000), ("second", 1000));
        Assert.InRange(done["second"].Count(at => at < 1000), 350, 650);
        Assert.Equal(2000, done.Sum(study => study.Count()));
        Assert.InRange(done.Max(study => study.Max()), 2000, 2000 * 1.06);
    }

    [Fact]
    public async Task A_file_waits_behind_only_a_few_of_another_studys()
    {
        var places = new FairPlaces(2);
        var flood = Enumerable.Range(0, 50).Select(_ => places.Take("large", Cancel)).ToList();
        var newcomer = places.Take("small", Cancel);
        Assert.False(newcomer.IsCompleted);

        (await flood[0]).Dispose();
        using var taken = await newcomer;
        Assert.Equal(2, flood.Count(place => place.IsCompleted));
    }

    [Fact]
    public void A_protocol_that_would_take_hours_is_refused_and_the_dearest_setting_named()
    {
        var dear = EvokedProtocol.Of(Recordings.Ruinous);
        Assert.Matches(@"about [\d,]+ s .* limit of 600 s. Lower recurrence.windowSamples", Refusal(() => AnalysisCost.Check(dear, 160, 600)));
        Assert.InRange(AnalysisCost.SecondsOf(EvokedProtocol.Of(BuiltInProtocols.Named("electric-2009")), 160), 1, 3);
    }

    [Fact]
    public void The_cost_counts_only_trials_that_could_be_analysed()
    {
        var protocol = EvokedProtocol.Of(BuiltInProtocols.Named("electric-2009"));
        Marker[] markers = [new(1, "field-on"), new(9, "Sham-On"), new(3, "field-off")];
        Assert.Equal(2, AnalysisCost.TrialsIn(protocol, new(), 28_800, markers));
        Assert.Equal(100, AnalysisCost.TrialsIn(protocol, new(EverySeconds: 0.05), 600, markers));
    }
}
