using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Protocols;

namespace Lims.RigControl.Core.Fields;

/// <summary>Sets a calibration against the rig's geometry. The drive always follows the measurement; the model only catches a wrong one.</summary>
internal sealed class ModelCheck(FieldModels? models)
{
    private const double CoarseStepCm = 1.2;

    private readonly Lazy<double?> highestPerVolt = new(() => models?.Plates is { } plates ? new PlateField(plates, CoarseStepCm, _ => { }).Highest : null);

    /// <summary>What the model gives for a drive; null where the rig has none of that output.</summary>
    public Level? Expected(OutputKind output, double drive)
    {
        var perVolt = output switch
        {
            OutputKind.Coils when models?.Coils is { AmperesPerVolt: { } amperes } coils => amperes * new CoilField(coils).At(default).Length,
            OutputKind.Plates => highestPerVolt.Value,
            _ => null,
        };
        return perVolt is null ? null : new(perVolt.Value * drive, output.Emits());
    }

    public string? Warning(OutputCalibrated calibration)
    {
        if (Expected(calibration.Output, calibration.Drive) is not { } expected) return null;
        if (Math.Abs(calibration.Measured.Value - expected.Value) <= models!.Tolerance * expected.Value) return null;
        return $"The {calibration.Output.Name()} measured {calibration.Measured} where the rig's model gives {expected}, which differs by over "
            + $"{100 * models.Tolerance:0.#}%; check the meter, the wiring and the model."
            + (calibration.Output == OutputKind.Plates ? " The plates' level is the highest rms field on a head, far above that in the empty gap." : "");
    }
}
