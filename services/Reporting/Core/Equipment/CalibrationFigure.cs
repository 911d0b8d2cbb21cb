using Lims.Reporting.Core.Figures;
using OxyPlot;
using OxyPlot.Axes;

namespace Lims.Reporting.Core.Equipment;

internal static class CalibrationFigure
{
    private const string Caption = "Each reading for the same drive, as a share of the first that stands. "
        + "A reading that is over 20% from the one before needs a reason. Voided ones are triangles.";

    /// <summary>Null without a reading of a field that stands.</summary>
    public static Figure? Of(RigRecord rig)
    {
        var all = rig.Calibrations.Where(one => !one.Sham).GroupBy(one => one.Series).Where(series => series.Any(one => one.Voided is null)).ToList();
        if (all.Count == 0) return null;
        var columns = Math.Min(2, all.Count);
        return new("The history of the calibrations", Caption, Figure.Grid([.. all.Select(Plot)], columns, width: 420, height: 220, rig.Simulated));
    }

    private static PlotModel Plot(IGrouping<string, CalibrationEntry> series)
    {
        static double Gain(CalibrationEntry one) => one.Measured.Linear / one.Drive;
        var first = Gain(series.First(one => one.Voided is null));
        DataPoint Point(CalibrationEntry one) => new(DateTimeAxis.ToDouble(one.At.UtcDateTime), 100 * Gain(one) / first);
        var (points, standing) = (series.Select(Point).ToList(), series.Where(one => one.Voided is null).Select(Point).ToList());
        var margin = 1.4 + (0.08 * (points[^1].X - points[0].X));
        var days = new DateTimeAxis { Minimum = points[0].X - margin, Maximum = points[^1].X + margin, StringFormat = "d MMM", MinimumMajorStep = 1 };
        return Plots.New(series.Key)
            .With(AxisPosition.Bottom, null, days)
            .Y("% of the first", Math.Min(70, points.Min(point => point.Y) - 10), Math.Max(130, points.Max(point => point.Y) + 10))
            .Level(100)
            .Line(standing, Plots.Blue)
            .Dots(standing, Plots.Blue, size: 4)
            .Dots(series.Where(one => one.Voided is not null).Select(Point), Plots.Vermilion, size: 5, shape: MarkerType.Triangle);
    }
}
