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
    private const double SmallestP = 1e-4;
    private const double ColumnWidth = 470;

    private readonly List<PointsTested> tested = [.. history.Own.All<PointsTested>()];
    private readonly List<LeadTested> effects = [.. history.Own.All<LeadTested>().Where(test => test.Passed)];
    private readonly Dictionary<BlobRef, Tensor> loaded = [];

    private bool Simulated => history.Recording.Signals.Simulated;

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
            List<DataPoint> Points(PointsTested test, Curve curve) => Series(test.Curves, c, l, curve, protocol.Recurrence.EarliestPoint);
            var (from, to) = Plots.Around(columns.SelectMany(test => Points(test, Curve.Stimulus).Concat(Points(test, Curve.Control))).Select(p => p.Y));
            foreach (var (column, test) in columns.Index())
            {
                var title =
                    $"{lead}, {test.Comparison.Block}, {condition}: {Words.Count(test.Scores[c][l], "point")}{(protocol.Rule.InARow ? " in a row" : "")}";
                var means = Plots.New(title, bottom: 4)
                    .With(AxisPosition.Bottom, null, new LinearAxis { Minimum = 0, Maximum = EpochMs, IsAxisVisible = false })
                    .Y($"%{condition.Measure}", from, to).Shade(Ms(protocol.Rule.FirstPoint), Ms(protocol.Rule.LastPoint))
                    .Line(Points(test, Curve.Control), Plots.Blue, "control", dashed: true)
                    .Line(Points(test, Curve.Stimulus), Plots.Vermilion, field.Stimulus.Name());
                var last = row == rows.Count - 1;
                var p = Plots.New(bottom: last ? 42 : 22).X(last ? $"Time after {field.Stimulus.Name()} (ms)" : null, 0, EpochMs)
                    .With(AxisPosition.Left, "p", new LogarithmicAxis { Minimum = SmallestP / 1.5, Maximum = 1.2, MajorStep = 10, LabelFormatter = Decade })
                    .Shade(Ms(protocol.Rule.FirstPoint), Ms(protocol.Rule.LastPoint)).Level(protocol.Rule.Alpha)
                    .Line(Points(test, Curve.P).Select(point => new DataPoint(point.X, Math.Max(point.Y, SmallestP))), OxyColors.Black, thickness: 1);
                panels.Add((row == 0 ? means.Key() : means, new OxyRect(column * ColumnWidth, row * 205, ColumnWidth, 120)));
                panels.Add((p, new OxyRect(column * ColumnWidth, (row * 205) + 120, ColumnWidth, last ? 103 : 83)));
            }
        }
        return new(
            $"Recurrence after {field}",
            $"Means over {Words.List(columns.Select(test => $"{test.Trials} trials of {test.Comparison.Block}"))}. "
            + "A lead is shown in the first condition in which it gave "
            + $"an effect, or else in the first one. Below each pair is p(t) of the paired test, cut off at {SmallestP:0.0000}; the dotted line is "
            + $"{protocol.Rule.Alpha}. The shaded points are the tested ones.",
            Figure.Draw(panels, Simulated));
    }

    public Figure TimeAverage(VoltageCompared compared)
    {
        var first = protocol.Rule.FirstPoint - protocol.Recurrence.EarliestPoint;
        var last = first + protocol.Rule.Points + protocol.Recurrence.SamplesPerPoint - 2;
        List<DataPoint> Points(int lead, Curve curve) => Series(compared.Averages, 0, lead, curve, 0);
        var (from, to) =
            Plots.Around(protocol.Leads.SelectMany((_, lead) => Points(lead, Curve.Stimulus).Concat(Points(lead, Curve.Control))).Select(p => p.Y));
        var plots = protocol.Leads.Select((name, lead) =>
        {
            var significant = Points(lead, Curve.P)[first..(last + 1)].Where(p => p.Y < protocol.Rule.Alpha)
                .Select(p => new DataPoint(p.X, from + ((to - from) * 0.025)));
            var plot = Plots.New(name).X($"Time after {compared.Comparison.Stimulus.Name()} (ms)", 0, EpochMs).Y("Voltage (µV)", from, to)
                .Shade(Ms(first), Ms(last))
                .Line(Points(lead, Curve.Control), Plots.Blue, "control", dashed: true, 1.1)
                .Line(Points(lead, Curve.Stimulus), Plots.Vermilion, compared.Comparison.Stimulus.Name(), thickness: 1.1)
                .Dots(significant, OxyColors.Black, 1.2, shape: MarkerType.Square);
            return lead == 0 ? plot.Key() : plot;
        });
        return new(
            $"Time average after {compared.Comparison}",
            $"The conditioned voltage, averaged over trials. The shaded samples fed the tested points; "
            + $"black marks are those with p < {protocol.Rule.Alpha}, uncorrected.",
            Figure.Grid([.. plots], 3, 2 * ColumnWidth / 3, 190, Simulated));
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

    private static string Decade(double p) => Math.Round(Math.Log10(p)) % 2 == 0 ? p.ToString("0.####") : "";

    private double Ms(double samples) => 1000 * samples / protocol.Conditioning.RateHz;

    private List<DataPoint> Series(BlobRef blob, int condition, int lead, Curve curve, int firstPoint)
    {
        if (!loaded.TryGetValue(blob, out var curves)) loaded[blob] = curves = blobs.ReadArray(blob);
        return [.. curves.Row(condition, lead, (int)curve).ToArray().Select((value, i) => new DataPoint(Ms(firstPoint + i), value))];
    }
}
