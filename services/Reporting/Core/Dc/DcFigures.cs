using Lims.Contracts;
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
        var height = 100 + (24 * Math.Max(4, Math.Min(MostRows, analysed.Rows.Count)));
        PlotModel[] plots = [Stack(view, envelopes, Envelope.DcLowest, "DC"),
            Stack(view, envelopes, Envelope.HighPassedLowest, $"High-passed at {protocol.Conditioning.ViewHighPassHz} Hz")];
        return new(
            view.Title,
            "Offset and drift are taken out, and positive is up. Each column of the drawing spans its samples' extremes, so no peak is lost. "
            + "Marked events are shaded, and saturation is in orange. A lead that is too large for its row is shrunk, as its name says."
            + GapNote + (analysed.Rows.Count > MostRows ? $" The first {MostRows} rows are shown." : ""),
            Figure.Grid(plots, 1, Width, height, signals.Simulated));
    }

    public Figure Map(ShiftMeasured shift)
    {
        var reach = Math.Max(1, Math.Abs(shift.Largest.Amplitude));
        var map = ScalpMap.Of(
            $"{shift.Marker} at {shift.Time:0} s", shift.Leads.Select(lead => (lead.Lead, lead.Amplitude)), -reach, reach, ScalpMap.Diverging, "Shift (µV)");
        return new($"The change with {shift.Marker} at {shift.Time:0} s", $"{shift.Latency:0} s after its start; the nose is up.",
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
                dashed: rank >= colours.Length, rank < 0 ? 0.7 : 1.4).Named(lead.Name);
        }
        return new(
            "The contact monitor",
            $"Each lead's power at {protocol.Contact.BandHz[0]}–{protocol.Contact.BandHz[1]} Hz. "
            + "A lead is flagged, and in colour, where it is above the dotted line "
            + $"and {protocol.Contact.Ratio} times the median of the others.{GapNote}",
            Figure.Grid([plot], 1, Width, 280, signals.Simulated));
    }

    public Figure Repeats(ManoeuvresAveraged averaged)
    {
        const int Shown = 6;
        var courses = blobs.ReadArray(averaged.Courses);
        List<DataPoint> Course(int lead, double errors) => [.. Enumerable.Range(0, courses.Shape[2])
            .Select(i => new DataPoint(averaged.FromSeconds + i + 0.5, courses.Row(lead, 0)[i] + (errors * courses.Row(lead, 1)[i])))];
        var leads = averaged.Leads.Index().OrderByDescending(lead => Course(lead.Index, 0).Sum(point => Math.Abs(point.Y))).Take(Shown).ToList();
        var (from, to) = Plots.Around(leads.SelectMany(lead => Course(lead.Index, -1).Concat(Course(lead.Index, 1))).Select(point => point.Y));
        var plots = leads.Select(lead => Plots.New(lead.Item).X("Time after the start (s)", averaged.FromSeconds, averaged.FromSeconds + courses.Shape[2])
            .Y("Shift (µV)", from, to).Level(0).Moment(0)
            .Band(Course(lead.Index, -1), Course(lead.Index, 1), Plots.Blue).Named("mean").Line(Course(lead.Index, 0), Plots.Blue).Named("mean"));
        return new(
            $"The mean of {averaged.Repeats} repeats of {averaged.Marker}", "At the leads that shift most, in a band of one standard error to either side.",
            Figure.Grid([.. plots], 3, Width / 3, 190, signals.Simulated));
    }

    public Figure Spectrum(SpectrumMeasured spectrum)
    {
        var density = blobs.ReadArray(spectrum.Density);
        var bins = Enumerable.Range(0, density.Shape[1]).ToList();
        List<DataPoint> Curve(Func<IEnumerable<double>, double> over) => bins.ConvertAll(bin =>
            new DataPoint((bin + 1) * spectrum.StepHz, Math.Max(1e-6, over(Enumerable.Range(0, density.Shape[0]).Select(lead => density.Row(lead)[bin])))));
        static LogarithmicAxis Decades() => new() { LabelFormatter = value => $"{value:#,0.######}" };
        var band = protocol.Spectrum!.BandHz;
        var plot = Plots.New(left: 110).With(AxisPosition.Bottom, "Frequency (Hz)", Decades()).With(AxisPosition.Left, "Density (µV²/Hz)", Decades())
            .Shade(band[0], band[1]).Band(Curve(Enumerable.Min), Curve(Enumerable.Max), Plots.Blue).Named("leads")
            .Line(Curve(Sums.Median), Plots.Blue).Named("median");
        return new(
            "The infraslow spectrum",
            $"The median over the leads, in a band from the lowest to the highest; {Words.Count(spectrum.Windows, "window")} of {1 / spectrum.StepHz:0} s. "
            + "The marked events are in it. The shaded band's power is in the table.",
            Figure.Grid([plot], 1, Width, 300, signals.Simulated));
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
        // The usual lead fills its row, and a larger one is shrunk until it stays in its own.
        var spans = traces.ConvertAll(trace => trace.High.Max() - trace.Low.Min());
        var spacing = Round(Sums.Median(spans));
        var shrinks = spans.ConvertAll(span => span > 1.05 * spacing ? Round(span / spacing) : 1);
        string RowName(int row) => row < 0 || row >= rows ? "" : analysed.Rows[row] + (shrinks[row] > 1 ? $" ÷{shrinks[row]:0}" : "");
        var names = new LinearAxis { Minimum = -0.7 - rows, Maximum = 1.3, MajorStep = 1, LabelFormatter = place => RowName((int)Math.Round(-place)) };
        var (left, right) = (view.From / perUnit, view.To / perUnit);
        var plot = Plots.New(title).X($"Time ({unit})", left, right).With(AxisPosition.Left, null, names);
        plot.PlotMargins = new(90, 4, 20, 42);

        // Events are on the clock's time, which runs ahead of the axis after a gap.
        double Place(double time) => (view.From + signals.Gaps.StoredTime(time) - signals.Gaps.StoredTime(view.From)) / perUnit;
        var events = result.Shifts.Select(s => (s.Marker, s.Time, s.Seconds)).Concat(result.Seizures.Select(s => (s.Marker, s.Time, s.Seconds)));
        var labelledUpTo = double.MinValue;
        foreach (var (marker, time, seconds) in events.OrderBy(one => one.Time).Where(one => Place(one.Time) < right && Place(one.Time + one.Seconds) > left))
        {
            plot.Shade(Place(time), Place(time + seconds));
            // A label that would run into the one before is left out.
            if (Math.Max(left, Place(time)) is var at && at < labelledUpTo) continue;
            plot.Label(marker, at, 0.95);
            labelledUpTo = at + ((right - left) * (marker.Length + 1) / 130);
        }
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
        foreach (var (row, (low, high)) in traces.Index())
        {
            var (middle, perRow) = ((low.Min() + high.Max()) / 2, spacing * shrinks[row]);
            DataPoint At(int column, double value) => new(left + ((right - left) * (column + 0.5) / columns), ((value - middle) / perRow) - row);
            var line = Enumerable.Range(0, columns).SelectMany(i => i % 2 == 0 ? [At(i, low[i]), At(i, high[i])] : new[] { At(i, high[i]), At(i, low[i]) });
            plot.Line(line, row % 2 == 0 ? OxyColors.Black : Plots.Blue, thickness: 0.6)
                .Named($"{analysed.Rows[row]} (µV)", y => ((y + row) * perRow) + middle);
        }

        // The scale bar has a row of its own, under the last lead.
        var bar = right - ((right - left) * 0.008);
        plot.Annotations.Add(new PolylineAnnotation
        {
            Points = { new(bar, -rows - 0.5), new(bar, -rows + 0.5) },
            Color = OxyColors.Black,
            StrokeThickness = 2,
            LineStyle = LineStyle.Solid,
        });
        plot.Label($"{spacing:#,0.#} µV", bar - ((right - left) * 0.003), -rows, HorizontalAlignment.Right);
        return plot;
    }
}
