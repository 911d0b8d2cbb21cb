using System.Numerics;
using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Contracts.Trail;
using Lims.Reporting.Core.Figures;
using Lims.Reporting.Core.Results;
using Lims.Signals;
using OxyPlot;
using OxyPlot.Annotations;
using OxyPlot.Axes;

namespace Lims.Reporting.Core.Verdicts;

/// <summary>The figures of the evidence. Each takes a field's comparison, and then the sham's if there is one.</summary>
internal sealed class VerdictFigures(AnalysisHistory history, EvokedProtocol protocol, IBlobs blobs)
{
    private const string OnlyDescribes = "The map describes; the p holds for the whole, and does not say where or when the response lies.";
    private const int Bins = 30;
    private readonly VerdictInputs inputs = history.Own.Latest<EpochsPrepared>()!.Verdict!;
    private readonly List<Atom> atoms = protocol.Verdict!.Atoms();
    private readonly Dictionary<string, Tensor> waves = [];

    private bool Simulated => history.Recording.Signals.Simulated;

    public Figure NullDistributions()
    {
        var panels = new List<(PlotModel, OxyRect)>();
        foreach (var (row, tested) in history.Own.All<FamiliesTested>().Index())
        {
            var nulls = blobs.ReadArray(tested.Nulls);
            foreach (var (index, family) in tested.Families.Index())
            {
                var plot = Histogram($"{tested.Comparison}: {family.Family.Name()}", nulls.Row(index).ToArray(), family);
                panels.Add((plot, new(313 * (int)family.Family, 135 * row, 313, 135)));
            }
        }
        return new(
            "The observed statistic against chance",
            "Grey is what each family's statistic comes to when the trials' signs are flipped at random, which is what chance alone gives. "
            + "The line is what was observed: the further to the right of the grey, the clearer the change.",
            Figure.Draw(panels, Simulated));
    }

    public Figure TimeFrequency(Comparison[] pair)
    {
        // Where windows of several lengths share a frequency, the longest resolves it best.
        var cells = atoms.Index().GroupBy(atom => atom.Item.Hz).OrderBy(row => row.Key)
            .Select(row => row.Where(atom => atom.Item.Seconds == row.Max(one => one.Item.Seconds)).ToList()).ToList();
        var changes = Array.ConvertAll(pair, comparison =>
        {
            var contrasts = Contrasts(comparison);
            double Change(int atom) => WaveContrasts.Percent(Enumerable.Range(0, contrasts.Leads).Average(lead => contrasts.LogRatios(lead, atom).Average()));
            return cells.SelectMany(row => row).ToDictionary(atom => atom.Index, atom => Change(atom.Index));
        });
        var limit = Limit(changes.SelectMany(map => map.Values), least: 30);
        var plots = pair.Select((comparison, column) => Map(comparison, cells, changes[column], limit));
        return new(
            $"Time and frequency after {pair[0]}",
            $"The size of the EEG's waves against the control epochs, as a mean over trials and leads. {OnlyDescribes}",
            Figure.Grid([.. plots], 2, 470, 270, Simulated));
    }

    public Figure Averages(Comparison[] pair)
    {
        var (stimulus, stepMs) = (protocol.Epochs.Stimuli.ToList().IndexOf(pair[0].Stimulus), 1000 / protocol.Conditioning.RateHz);
        var averages = Array.ConvertAll(pair, comparison => blobs.ReadArray(BlockOf(comparison).Averages));
        List<DataPoint> Curve(Tensor block, int lead, double errors) => [.. Enumerable.Range(0, block.Shape[3]).Select(
            i => new DataPoint(i * stepMs, block.Row(stimulus, lead, 0)[i] + (errors * block.Row(stimulus, lead, 1)[i])))];

        var edges = averages.SelectMany(block => protocol.Leads.SelectMany((_, lead) => Curve(block, lead, -2).Concat(Curve(block, lead, 2))));
        var (from, to) = Plots.Around(edges.Select(point => point.Y));
        var plots = protocol.Leads.Select((name, lead) =>
        {
            var plot = Plots.New(name).X($"Time after {pair[0].Stimulus.Name()} (ms)", 0, 1000 * protocol.Epochs.LengthSeconds).Y("Voltage (µV)", from, to);
            foreach (var (index, block) in averages.Index().Reverse())
            {
                var colour = index == 0 ? Plots.Vermilion : Plots.Blue;
                plot.Band(Curve(block, lead, -2), Curve(block, lead, 2), colour).Named(pair[index].Block)
                    .Line(Curve(block, lead, 0), colour, pair[index].Block, dashed: index > 0, 1.1);
            }
            return plot;
        });
        return new(
            $"The average after {pair[0]}",
            "The filtered voltage, averaged over trials, in a band of two standard errors to either side. The band holds for each moment alone, "
            + "so some stretches leave it by chance. A burst that differs from trial to trial is not seen in the average.",
            Figure.Grid([.. plots], 3, 313, 190, Simulated));
    }

    public Figure ScalpMaps(Comparison[] pair)
    {
        var size = history.Own.All<ResponseSized>().FirstOrDefault(sized => sized.Comparison == pair[0]);
        var isWave = size?.Family == Family.Waveform;
        double Value(WaveContrasts contrasts, int lead, int atom) => isWave
            ? (contrasts.Differences(lead, atom).Aggregate(Complex.Add) / contrasts.Trials).Magnitude
            : WaveContrasts.Percent(contrasts.LogRatios(lead, atom).Average());
        double[] Values(Comparison comparison, int atom) => [.. protocol.Leads.Select((_, lead) => Value(Contrasts(comparison), lead, atom))];

        bool IsSized(Atom atom) => size?.Hz is null || (atom.Hz == size.Hz && Math.Abs((1000 * atom.CentreSeconds) - size.LatencyMs) < 1e-6);
        var (index, shown) = atoms.Index().Where(atom => IsSized(atom.Item)).MaxBy(atom => Math.Abs(Values(pair[0], atom.Index).Average()));
        var values = Array.ConvertAll(pair, comparison => Values(comparison, index));
        var limit = Limit(values.SelectMany(map => map), least: isWave ? 1 : 30);
        var plots = pair.Select((comparison, column) => ScalpMap.Of(
            comparison.Block, protocol.Leads.Zip(values[column]), isWave ? 0 : -limit, limit, isWave ? ScalpMap.Sequential : ScalpMap.Diverging,
            isWave ? "Amplitude (µV)" : "Change in size (%)"));
        return new(
            $"The scalp after {pair[0]}",
            $"The {shown.Hz} Hz wave around {1000 * shown.CentreSeconds:0} ms, picked because the field's change is largest there, which flatters the field. "
            + OnlyDescribes,
            Figure.Grid([.. plots], 2, ScalpMap.Width, ScalpMap.Height, Simulated));
    }

    private static double Limit(IEnumerable<double> values, double least) => Math.Max(least, 1.05 * values.Max(Math.Abs));

    private static PlotModel Histogram(string title, double[] nulls, FamilyResult family)
    {
        var end = Math.Max(1, nulls.Order().ElementAt((int)(0.995 * nulls.Length)));
        var counts = nulls.CountBy(mass => (int)(mass / end * Bins)).ToDictionary();
        var (top, right) = (1.3 * counts.Values.Max(), Math.Clamp(1.1 * family.Mass, end, 2.5 * end));
        var steps = Enumerable.Range(0, Bins + 1)
            .SelectMany(bin => new[] { bin, bin + 1 }.Select(edge => new DataPoint(edge * end / Bins, counts.GetValueOrDefault(bin)))).ToList();
        var at = Math.Min(family.Mass, right / 1.02);
        var plot = Plots.New(title, left: 14, bottom: 22).X(null, 0, right)
            .With(AxisPosition.Left, null, new LinearAxis { Minimum = 0, Maximum = top, IsAxisVisible = false })
            .Band(steps.ConvertAll(step => new DataPoint(step.X, 0)), steps, Plots.Grey, opacity: 110)
            .Line([new(at, 0), new(at, 0.8 * top)], Plots.Vermilion, thickness: 2);
        plot.Annotations.Add(new TextAnnotation
        {
            Text = $"{(at < family.Mass ? "off the scale: " : "")}{family.Mass:#,0}, p = {Words.P(family.P)}",
            TextPosition = new(at, 0.82 * top),
            TextHorizontalAlignment = at > right / 2 ? HorizontalAlignment.Right : HorizontalAlignment.Left,
            FontSize = 10,
            StrokeThickness = 0,
            Padding = new(0),
        });
        return plot;
    }

    private static PlotModel Map(Comparison comparison, List<List<(int Index, Atom Item)>> rows, Dictionary<int, double> changes, double limit)
    {
        var centres = rows.SelectMany(row => row).Select(atom => 1000 * atom.Item.CentreSeconds).Distinct().Order().ToList();
        var half = centres.Zip(centres.Skip(1), (centre, next) => next - centre).DefaultIfEmpty(100).Min() / 2;
        var frequencies = new LinearAxis { Minimum = -0.5, Maximum = rows.Count - 0.5, MajorStep = 1 };
        frequencies.LabelFormatter = row => $"{rows.ElementAtOrDefault((int)Math.Round(row))?[0].Item.Hz}";
        var plot = Plots.New(comparison.Block, left: 60).X($"Time after {comparison.Stimulus.Name()} (ms)", 0, centres[^1] + (2 * half))
            .With(AxisPosition.Left, "Frequency (Hz)", frequencies);
        plot.PlotMargins = new(60, 4, 80, 42);
        var palette = ScalpMap.Diverging;
        plot.Axes.Add(new LinearColorAxis
        {
            Position = AxisPosition.Right,
            Minimum = -limit,
            Maximum = limit,
            Palette = palette,
            Title = "Change in size (%)",
            MinorTickSize = 0,
            IntervalLength = 35,
        });
        foreach (var (row, (index, atom)) in rows.SelectMany((cells, row) => cells.Select(cell => (row, cell))))
        {
            plot.Annotations.Add(new RectangleAnnotation
            {
                MinimumX = (1000 * atom.CentreSeconds) - half,
                MaximumX = (1000 * atom.CentreSeconds) + half,
                MinimumY = row - 0.5,
                MaximumY = row + 0.5,
                Fill = palette.Colors[(int)((changes[index] + limit) / (2 * limit) * palette.Colors.Count)],
                Tag = new ColouredValue("change in size (%)", 1000 * atom.CentreSeconds, atom.Hz, changes[index]),
                Stroke = OxyColors.LightGray,
                StrokeThickness = 0.5,
            });
        }
        return plot;
    }

    private WaveBlock BlockOf(Comparison comparison) => inputs.Blocks.Single(block => block.Label == comparison.Block);

    private WaveContrasts Contrasts(Comparison comparison)
    {
        if (!waves.TryGetValue(comparison.Block, out var known)) waves[comparison.Block] = known = blobs.ReadArray(BlockOf(comparison).Waves);
        return new(known, protocol.Epochs.Stimuli.ToList().IndexOf(comparison.Stimulus), protocol.Epochs.Stimuli.Count);
    }
}
