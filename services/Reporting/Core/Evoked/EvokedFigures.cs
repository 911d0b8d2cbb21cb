using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Contracts.Trail;
using Lims.Reporting.Core.Figures;
using Lims.Reporting.Core.Results;
using Lims.Signals;
using OxyPlot;
using OxyPlot.Axes;

namespace Lims.Reporting.Core.Evoked;

/// <summary>The figures of a recurrence analysis.</summary>
internal sealed class EvokedFigures(AnalysisHistory history, EvokedProtocol protocol, IBlobs blobs)
{
    private const double ColumnWidth = 470, MeansHeight = 125, PHeight = 100;

    private readonly List<PointsTested> tested = [.. history.Own.All<PointsTested>()];
    private readonly List<LeadTested> effects = [.. history.Own.All<LeadTested>().Where(test => test.Passed)];
    private readonly Dictionary<BlobRef, Tensor> loaded = [];
    private readonly IReadOnlyList<BlockSeries> series = history.Own.Latest<RecurrenceComputed>()!.Blocks;

    private bool Simulated => history.Recording.Signals.Simulated;

    private string HowToRead => "The bands are two standard errors to either side. Below each pair is p(t) of the paired test, uncorrected and cut off "
        + $"at 0.0001; the dotted line is {protocol.Rule.Alpha}.";

    private double EpochMs => 1000 * protocol.Epochs.LengthSeconds;

    /// <summary>Every lead, each in the first condition in which it gave an effect.</summary>
    public Figure Curves(Comparison field, string? sham) => Curves(field, sham, [.. protocol.Leads.Select(lead =>
        (lead, effects.FirstOrDefault(effect => effect.Comparison == field && effect.Lead == lead)?.Condition ?? protocol.Rule.Conditions[0]))]);

    public Figure Curves(Comparison field, string? sham, IReadOnlyList<(string Lead, Condition Condition)> rows)
    {
        var columns = tested.Where(t => t.Comparison == field || t.Comparison == field with { Block = sham ?? "" }).ToList();
        var panels = new List<(PlotModel, OxyRect)>();
        foreach (var (row, (lead, condition)) in rows.Index())
        {
            var (c, l) = (protocol.Rule.Conditions.ToList().IndexOf(condition), protocol.Leads.ToList().IndexOf(lead));
            var drawn = columns.ConvertAll(
                test => Trace(test.Comparison, test.Curves, BlockOf(test.Comparison).Series, c, l, protocol.Recurrence.EarliestPoint));
            foreach (var (column, test) in columns.Index())
            {
                var title =
                    $"{lead}, {test.Comparison.Block}, {condition}: {Words.Count(test.Scores[c][l], "point")}{(protocol.Rule.InARow ? " in a row" : "")}";
                var shaded = (Ms(protocol.Rule.FirstPoint), Ms(protocol.Rule.LastPoint));
                var plots = Pair(title, $"%{condition.Measure}", drawn[column], RangeOf(drawn), shaded, field.Stimulus);
                panels.AddRange(Stacked(plots, column, ColumnWidth, row));
            }
        }

        return new(
            $"Recurrence after {field}",
            $"Means over {Words.List(columns.Select(test => $"{test.Trials} trials of {test.Comparison.Block}"))}. "
            + "A lead is shown in the first condition in which it gave "
            + $"an effect, or else in the first one. {HowToRead} The shaded points are the tested ones.",
            Figure.Draw(panels, Simulated));
    }

    public Figure TimeAverage(VoltageCompared compared)
    {
        var (comparison, stretch) = (compared.Comparison, protocol.VoltageTested);
        var epochs = BlockOf(comparison).Block.Epochs;
        List<Drawn> drawn = [.. protocol.Leads.Select((_, lead) => Trace(comparison, compared.Averages, epochs, 0, lead, firstPoint: 0))];
        var (range, shaded) = (RangeOf(drawn), (Ms(stretch.Start.Value), Ms(stretch.End.Value - 1)));
        var panels = protocol.Leads.SelectMany((name, lead) =>
            Stacked(Pair(name, "Voltage (µV)", drawn[lead], range, shaded, comparison.Stimulus), lead % 3, 2 * ColumnWidth / 3, lead / 3));
        return new(
            $"Time average after {comparison}", $"The conditioned voltage, averaged over trials. {HowToRead} The shaded samples are the tested ones.",
            Figure.Draw([.. panels], Simulated));
    }

    /// <summary>The first clean trial of a field block, at the lead with the highest score.</summary>
    public Figure RecurrencePlot(string block)
    {
        var scores = tested.First(test => test.Comparison.Block == block).Scores[0];
        var lead = protocol.Leads[Array.IndexOf(scores, scores.Max())];
        var shown = blobs.ReadJson<List<RecurrencePlot>>(history.Own.Latest<RecurrenceComputed>()!.Plots)
            .Where(p => p.Block == block && p.Lead == lead).ToList();
        var plots = shown.Select(plot =>
        {
            var lines = DiagonalLines(plot).ToList();
            return Plots.New($"{lead}, {plot.Epoch.Name()} epoch").X("Time (ms)", 0, Ms(plot.Vectors)).Y("Time (ms)", 0, Ms(plot.Vectors))
                .Line([new(0, 0), new(Ms(plot.Vectors), Ms(plot.Vectors))], OxyColors.Black, thickness: 0.7)
                .Line(lines.Concat(lines.Select(point => new DataPoint(point.Y, point.X))), OxyColors.Black, thickness: 0.8);
        });
        return new(
            $"Recurrence plots of {block} trial {shown[0].Trial}",
            $"A dot marks two moments whose vectors lie within {Words.Percent(protocol.Recurrence.Radius)} of the epoch's largest distance. "
            + $"The analysis makes such a plot for each window of {Ms(protocol.Recurrence.WindowSamples):0} ms.",
            Figure.Grid([.. plots], 3, 2 * ColumnWidth / 3, 310, Simulated));
    }

    /// <summary>One stroke for each run of recurrent pairs along a diagonal, which keeps the SVG small.</summary>
    private IEnumerable<DataPoint> DiagonalLines(RecurrencePlot plot)
    {
        var (pairs, next) = (plot.Pairs.ToHashSet(), plot.Vectors + 1);
        foreach (var first in plot.Pairs.Where(pair => !pairs.Contains(pair - next)))
        {
            var ((i, j), length) = (Math.DivRem(first, plot.Vectors), 1);
            while (pairs.Contains(first + (length * next))) length++;
            yield return new(Ms(i), Ms(j));
            yield return new(Ms(i + length), Ms(j + length));
            yield return DataPoint.Undefined;
        }
    }

    private static (double From, double To) RangeOf(List<Drawn> all) =>
        Plots.Around(all.SelectMany(one => new[] { one.Stimulus, one.Control }).SelectMany(mean => mean.Low.Concat(mean.High)).Select(point => point.Y));

    private static (PlotModel, OxyRect)[] Stacked((PlotModel Means, PlotModel P) plots, int column, double width, int row)
    {
        var top = row * (MeansHeight + PHeight + 24);
        return [(plots.Means, new(column * width, top, width, MeansHeight)), (plots.P, new(column * width, top + MeansHeight, width, PHeight + 20))];
    }

    private (PlotModel Means, PlotModel P) Pair(
        string title, string unit, Drawn drawn, (double From, double To) range, (double From, double To) shaded, Epoch stimulus)
    {
        var means = Plots.New(title, left: 76, bottom: 4)
            .With(AxisPosition.Bottom, null, new LinearAxis { Minimum = 0, Maximum = EpochMs, IsAxisVisible = false })
            .Y(unit, range.From, range.To).Shade(shaded.From, shaded.To)
            .Band(drawn.Control.Low, drawn.Control.High, Plots.Blue).Named("control")
            .Band(drawn.Stimulus.Low, drawn.Stimulus.High, Plots.Vermilion).Named(stimulus.Name())
            .Line(drawn.Control.Middle, Plots.Blue, "control", dashed: true, 1.1)
            .Line(drawn.Stimulus.Middle, Plots.Vermilion, stimulus.Name(), thickness: 1.1);
        var p = Plots.New(left: 76).X($"Time after {stimulus.Name()} (ms)", 0, EpochMs).Shade(shaded.From, shaded.To).PValues(drawn.P, protocol.Rule.Alpha);
        return (means, p);
    }

    private double Ms(double samples) => 1000 * samples / protocol.Conditioning.RateHz;

    private BlockSeries BlockOf(Comparison comparison) => series.Single(block => block.Block.Label == comparison.Block);

    private Tensor Load(BlobRef blob) => loaded.TryGetValue(blob, out var known) ? known : loaded[blob] = blobs.ReadArray(blob);

    /// <param name="trials">The array [condition, lead, trial, epoch, point] that the curves are the means of.</param>
    private Drawn Trace(Comparison comparison, BlobRef curves, BlobRef trials, int condition, int lead, int firstPoint)
    {
        var (means, each) = (Load(curves), Load(trials));
        List<DataPoint> Points(Curve curve, Func<int, double> offset) =>
            [.. means.Row(condition, lead, (int)curve).ToArray().Select((value, i) => new DataPoint(Ms(firstPoint + i), value + offset(i)))];

        Mean MeanOf(Curve curve, int epoch)
        {
            var (mean, count) = (means.Row(condition, lead, (int)curve).ToArray(), each.Shape[2]);
            var squares = new double[mean.Length];
            for (var trial = 0; trial < count; trial++)
            {
                var row = each.Row(condition, lead, trial, epoch);
                for (var i = 0; i < squares.Length; i++) squares[i] += (row[i] - mean[i]) * (row[i] - mean[i]);
            }
            double Reach(int i) => 2 * Math.Sqrt(squares[i] / (count - 1) / count);
            // A band needs far fewer points than its line.
            List<DataPoint> Edge(int side) => [.. Points(curve, i => side * Reach(i)).Where((_, i) => i % 3 == 0)];
            return new(Edge(-1), Points(curve, _ => 0), Edge(1));
        }

        var stimulus = protocol.Epochs.All.ToList().IndexOf(comparison.Stimulus);
        return new(MeanOf(Curve.Stimulus, stimulus), MeanOf(Curve.Control, each.Shape[3] - 1), Points(Curve.P, _ => 0));
    }

    private sealed record Mean(List<DataPoint> Low, List<DataPoint> Middle, List<DataPoint> High);

    private sealed record Drawn(Mean Stimulus, Mean Control, List<DataPoint> P);
}
