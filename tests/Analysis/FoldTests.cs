using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Trail;
using Lims.Reporting.Core.Audit;
using Lims.Reporting.Core.Bundles;
using Lims.Reporting.Core.Pooling;
using Lims.Reporting.Core.Results;
using Lims.Reporting.Core.Rows;
using Lims.Tests.Released;

namespace Lims.Tests.Analysis;

/// <summary>Rows and moments, from the trail that release 1.0 left.</summary>
public sealed class FoldTests : IDisposable
{
    private readonly Bundle released = Bundle.Open(Releases.File("1.0", "bundle.zip"));

    private Evidence Evidence => released.Evidence;

    private List<TrailEvent> Log => CausalOrder.Of(Evidence.Events);

    public void Dispose() => released.Dispose();

    [Fact]
    public void Rows_give_the_pooling_that_the_whole_trail_gave()
    {
        var (requested, _) = Evidence.Poolings().Single();
        var then = requested.As<StudyAnalysisRequested>();
        // Through JSON, as they come from the database.
        var rows = Evidence.Analyses().Select(history => Json.Read<AnalysisRow>(Json.Write(AnalysisRow.Of(history)))).ToList();
        var facts = StudyFacts.From(Evidence, TrailCut.BasisOf(Evidence, trustsRig: true));
        var stored = new StudyFacts(facts.Study, facts.Subjects, rows, facts.Protocols, []);
        Assert.True(StudyInputs.Give(stored, Streams.IdOf(requested.Stream), then));

        var now = new StudyInputs(stored, "electric-2009", latest: false).Request([]);
        var asThen = now.Entries.Select(entry => entry with { Detail = null, Cascades = [.. entry.Cascades.Select(one => one with { Linear = null })] });
        Assert.Equal(Json.Write(then), Json.Write(now with { Conduct = null, Entries = [.. asThen] }));
    }

    [Fact]
    public void A_visit_has_its_session()
    {
        var request = Evidence.Requests.Single(about => about.Session is not null);
        var visit = VisitRow.AllIn([.. Streams.Around(request with { Recording = null }).SelectMany(Evidence.Spool.Read)]).Single();
        Assert.Equal((1, request.Session), (visit.Number, visit.Session));
    }

    [Fact]
    public void A_moment_is_the_same_by_its_number_and_by_its_event()
    {
        var seal = Log.FindIndex(e => e.Is<AnalysisSealed>());
        Assert.Equal(Json.Write(Moments.At(Log, $"{seal + 1}")), Json.Write(Moments.At(Log, Log[seal].Id)));
    }

    [Fact]
    public void An_analysis_is_done_from_its_seal_on()
    {
        var seal = Log.FindIndex(e => e.Is<AnalysisSealed>());
        AnalysisState After(int events) => Moments.At(Log, $"{events}").Analyses.Single().State;
        Assert.Equal((AnalysisState.Running, AnalysisState.Done), (After(seal), After(seal + 1)));
    }

    [Theory, InlineData("reporting.analysis.none/1", "no time or event"), InlineData("yesterday", "no time or event"), InlineData("0", "Nothing of this")]
    public void A_moment_outside_the_trail_is_refused(string moment, string why) => Assert.Contains(why, Refusal(() => Moments.At(Log, moment)));
}
