using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Reporting.Core.Figures;
using Lims.Signals;
using OxyPlot;
using OxyPlot.Annotations;
using OxyPlot.Axes;

namespace Lims.Reporting.Core.Dc;

internal sealed class DcFigures(DcResult result, DcAnalyzed analysed, DcProtocol protocol, IBlobs blobs, SignalSet signals)
{
    private const double Width = 940;
    private const int MostRows = 32;

    public Figure Traces(TraceView view)
    {
        var envelopes = blobs.ReadArray(view.Envelopes);
        var height = 70 + (24 * Math.Max(4, Math.Min(MostRows, analysed.Rows.Count)));
        PlotModel[] plots = [Stack(view, envelopes, Envelope.DcLowest, "DC"),
            Stack(view, envelopes, Envelope.HighPassedLowest, $"High-passed at {protocol.Conditioning.ViewHighPassHz} Hz")];
        return new(
            view.Title,
            "Offset and drift are taken out, and positive is up. Each column of the drawing spans its samples' extremes, so no peak is lost. "
            + "Marked events are shaded, and saturation is in orange."
            + GapNote + (analysed.Rows.Count > MostRows ? $" The first {MostRows} rows are shown." : ""),
            Figure.Grid(plots, 1, Width, height, signals.Simulated));
    }

    public Figure Map(ShiftMeasured shift)
    {
        var reach = Math.Max(1, Math.Abs(shift.Largest.Amplitude));
        var map = ScalpMap.Of(
            $"{shift.Marker} at {shift.Time:0} s", shift.Leads.Select(lead => (lead.Lead, lead.Amplitude)), -reach, reach, ScalpMap.Diverging, "Shift (µV)");
        return new($"The shift with {shift.Marker} at {shift.Time:0} s", $"{shift.Latency:0} s after its start; the nose is up.",
            Figure.Grid([map], 1, ScalpMap.Width, ScalpMap.Height, signals.Simulated));
    }

    public Figure Contact(BlobRef blob)
    {
        var (powers, window) = (blobs.ReadArray(blob), protocol.Contact.WindowSeconds);
        var (unit, perUnit) = TimeUnit(powers.Shape[1] * window);
        double Shown(double power) => Math.Max(power, 1e-3);
        var axis = new LogarithmicAxis
        {
            Minimum = Shown(powers.Values.Min()) / 3,
            Maximum = 20 * Math.Max(powers.Values.Max(), protocol.Contact.LeastPower),
            LabelFormatter = power => $"{power:0.###}",
        };
        var plot = Plots.New(left: 90).X($"Time ({unit})", 0, powers.Shape[1] * window / perUnit).With(AxisPosition.Left, "Power (µV²)", axis)
            .Level(protocol.Contact.LeastPower);
        var flagged = result.Contact.Select(flag => flag.Lead).Distinct().ToList();
        OxyColor[] colours = [Plots.Vermilion, Plots.Blue, Plots.Green, OxyColors.Black];
        foreach (var (index, lead) in result.Channels.Index().OrderBy(lead => flagged.Contains(lead.Item.Name)))
        {
            var steps = powers.Row(index).ToArray()
                .SelectMany((power, i) => new DataPoint[] { new(i * window / perUnit, Shown(power)), new((i + 1) * window / perUnit, Shown(power)) });
            var rank = flagged.IndexOf(lead.Name);
            plot.Line(steps, rank < 0 ? OxyColor.FromRgb(175, 175, 175) : colours[rank % colours.Length], rank < 0 ? null : lead.Name,
                dashed: rank >= colours.Length, rank < 0 ? 0.7 : 1.4);
        }
        return new(
            "The contact monitor",
            $"Each lead's power at {protocol.Contact.BandHz[0]}–{protocol.Contact.BandHz[1]} Hz. "
            + "A lead is flagged, and in colour, where it is above the dotted line "
            + $"and {protocol.Contact.Ratio} times the median of the others.{GapNote}",
            Figure.Grid([plot.Key()], 1, Width, 280, signals.Simulated));
    }

    private static (string Name, double Seconds) TimeUnit(double span) => span > 3 * 3600 ? ("h", 3600) : span > 600 ? ("min", 60) : ("s", 1);

    private string GapNote => signals.Gaps.Any(gap => !gap.Filled) ? " The time axis leaves out the recording's gaps." : "";

    private static int[] RoundSteps => [1, 2, 5, 10];

    /// <summary>The next of 1, 2, 5, 10, 20 and so on.</summary>
    private static double Round(double value) =>
        RoundSteps.Select(step => step * Math.Pow(10, Math.Floor(Math.Log10(Math.Max(value, 0.1))))).First(round => round >= value);

    private PlotModel Stack(TraceView view, Tensor envelopes, Envelope lowest, string title)
    {
        var (rows, columns) = (Math.Min(MostRows, analysed.Rows.Count), envelopes.Shape[2]);
        var (unit, perUnit) = TimeUnit(view.To - view.From);
        var traces = Enumerable.Range(0, rows)
            .Select(row => (Low: envelopes.Row(row, (int)lowest).ToArray(), High: envelopes.Row(row, (int)lowest + 1).ToArray())).ToList();
        // The usual lead fills its row; a larger one reaches into its neighbours, and the axis grows to hold it.
        var spacing = Round(0.8 * Sums.Median(traces.Select(trace => trace.High.Max() - trace.Low.Min())));
        var lines = traces.Select((trace, row) =>
        {
            var middle = Sums.Median(trace.Low.Zip(trace.High, (low, high) => (low + high) / 2));
            double Time(int column) => (view.From + ((view.To - view.From) * (column + 0.5) / columns)) / perUnit;
            return trace.Low.Zip(trace.High).SelectMany((pair, column) =>
                (column % 2 == 0 ? [pair.First, pair.Second] : new[] { pair.Second, pair.First })
                    .Select(value => new DataPoint(Time(column), ((value - middle) / spacing) - row))).ToList();
        }).ToList();

        var names = new LinearAxis
        {
            Minimum = Math.Max(-2.5 * rows, Math.Min(0.3 - rows, lines.Min(line => line.Min(point => point.Y)))),
            Maximum = Math.Min(1.5 * rows, Math.Max(0.7, lines.Max(line => line.Max(point => point.Y)))),
            MajorStep = 1,
            LabelFormatter = place => analysed.Rows.Take(rows).ElementAtOrDefault((int)Math.Round(-place)) ?? "",
        };
        var plot = Plots.New($"{title}: rows are {spacing:#,0.#} µV apart", left: 90).X($"Time ({unit})", view.From / perUnit, view.To / perUnit)
            .With(AxisPosition.Left, null, names);
        // Events are on the clock's time, which runs ahead of the axis after a gap.
        double Place(double time) => (view.From + signals.Gaps.StoredTime(time) - signals.Gaps.StoredTime(view.From)) / perUnit;
        foreach (var (time, seconds) in result.Shifts.Select(s => (s.Time, s.Seconds)).Concat(result.Seizures.Select(s => (s.Time, s.Seconds))))
            plot.Shade(Place(time), Place(time + seconds));
        foreach (var run in result.Saturation)
        {
            var row = analysed.Rows.ToList().IndexOf(run.Lead);
            plot.Annotations.Add(new RectangleAnnotation
            {
                MinimumX = Place(run.From),
                MaximumX = Place(run.To),
                MinimumY = -row - 0.4,
                MaximumY = -row + 0.4,
                Fill = OxyColor.FromRgb(250, 200, 150),
                Layer = AnnotationLayer.BelowAxes,
            });
        }
        foreach (var (row, line) in lines.Index()) plot.Line(line, row % 2 == 0 ? OxyColors.Black : Plots.Blue, thickness: 0.6);
        return plot;
    }
}
