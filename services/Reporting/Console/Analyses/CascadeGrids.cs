using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Contracts.Trail;
using Lims.Reporting.Console.Parts;
using Lims.Reporting.Core.Evoked;
using Lims.Reporting.Core.Pages;
using Lims.Reporting.Core.Results;
using Lims.Signals;
using Microsoft.AspNetCore.Components;

namespace Lims.Reporting.Console.Analyses;

/// <param name="Position">Of the test's event in its stream.</param>
public sealed record CascadeCell(int Position, LeadTested Test);

/// <param name="Cells">One for each condition; null where it was not tested.</param>
public sealed record CascadeLead(string Lead, IReadOnlyList<CascadeCell?> Cells);

public sealed record OpenedCell(TrailEvent Event, MarkupString Curves);

/// <summary>The tests of one stimulus of one block.</summary>
public sealed record CascadeGrid(
    string Heading, string Account, IReadOnlyList<object> Conditions, IReadOnlyList<CascadeLead> Leads, OpenedCell? Opened);

internal sealed class CascadeGrids(AnalysisHistory history, AnalysisResult result, string openedCell, IBlobs blobs)
{
    private const string Caption = "Means over trials, and p(t) of the paired test. The tested points are shaded.";

    private readonly EvokedProtocol protocol = history.Evoked;
    private readonly List<(TrailEvent Envelope, LeadTested Data)> tests = [.. history.Own.WithEnvelopes<LeadTested>()];

    public List<CascadeGrid> All() => [.. result.Blocks.SelectMany(block => block.Stimuli, (block, stimulus) => Grid(block, stimulus.Key, stimulus.Value))];

    private CascadeGrid Grid(BlockResult block, string stimulus, StimulusResult found)
    {
        var comparison = new Comparison(block.Label, Json.Choice<Epoch>(stimulus, "The stimulus"));
        var account = $"The published rule is {(found.RuleMet ? "met" : "not met")}; "
            + $"these trials meet it {Words.Percent(found.RuleChanceRate)} of the time with their signs flipped at random.";
        var conditions = protocol.Rule.Conditions;
        var leads = protocol.Leads.Select(lead => new CascadeLead(lead, [.. conditions.Select(condition => Cell(comparison, lead, condition))]));
        return new($"{comparison}", account, [.. conditions.Select(CascadeRow.Head)], [.. leads], Opened(comparison));
    }

    private CascadeCell? Cell(Comparison comparison, string lead, Condition condition)
    {
        var (e, test) = tests.Find(one => (one.Data.Comparison, one.Data.Lead, one.Data.Condition) == (comparison, lead, condition));
        return e is null ? null : new(e.Position, test);
    }

    private OpenedCell? Opened(Comparison comparison)
    {
        if (tests.Find(one => one.Data.Comparison == comparison && $"{one.Envelope.Position}" == openedCell) is not ({ } e, var test)) return null;
        if (new Standing(history).Erased) return new(e, default);
        var sham = result.Blocks.FirstOrDefault(block => block.Kind == BlockKind.Sham)?.Label;
        var figure = new EvokedFigures(history, protocol, blobs).Curves(comparison, sham, [(test.Lead, test.Condition)]);
        return new(e, figure is null ? default : new ReportPage().Place(figure with { Caption = Caption }).AsMarkup());
    }
}
