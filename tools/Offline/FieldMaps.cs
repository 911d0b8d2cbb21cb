using Lims.Reporting.Core.Figures;
using Lims.RigControl.Core.Fields;

namespace Lims.Offline;

/// <summary>RigControl's field models, drawn as SVG by Reporting's figures.</summary>
internal static class FieldMaps
{
    public static string OfCoils(CoilField field, double headRadiusCm)
    {
        var perAmpere = field.MicroteslaPerAmpere;
        var angles = Enumerable.Range(0, 91).Select(i => Math.Tau * i / 90);
        var head = angles.Select(angle => (headRadiusCm * Math.Cos(angle), headRadiusCm * Math.Sin(angle))).ToList();
        var axial = Section("Through the axis; the circle is the head", "Right (cm)", (x, z) => new(x, 0, z));
        var sagittal = Section("Mid-sagittal", "Forward (cm)", (y, z) => new(0, y, z));
        return FieldMap.Draw([axial, sagittal], -8, 8, $"% off {perAmpere:G3} µT/A (held to ±8)");

        FieldMap Section(string title, string across, Func<double, double, Point> place) =>
            new(title, across, 3 * headRadiusCm, (a, up) => 100 * ((field.At(place(a, up)).Length / perAmpere) - 1)) { Outlines = [head] };
    }

    public static string OfPlates(PlateField field, PlateModel model, double volts)
    {
        var (gap, side) = (model.GapCm / 2, model.SideCm / 2);
        var reach = Math.Max(gap, side) + 7;
        var sagittal = new FieldMap($"Mid-sagittal, at {volts:G3} V", "Forward (cm)", reach, (y, z) => volts * field.At(new(0, y, z)));
        var frontal = new FieldMap("Frontal; the left plate is driven", "Right (cm)", reach, (x, z) => volts * field.At(new(x, 0, z)))
        {
            Outlines = [[(-gap, -side), (-gap, side)], [(gap, -side), (gap, side)]],
        };
        return FieldMap.Draw([sagittal, frontal], 0, volts * field.Highest, "V/m rms (held to the highest on the head)");
    }
}
