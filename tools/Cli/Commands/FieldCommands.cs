using System.CommandLine;
using Lims.Cli.Terminal;
using Lims.Contracts;
using Lims.Installation;
using Lims.Offline;
using Lims.RigControl.Core.Fields;
using Lims.RigControl.Core.Rigs;

namespace Lims.Cli.Commands;

internal static class FieldCommands
{
    private static readonly Option<string> Rig = new("--rig") { Description = "A rig file; by default the installation's, or else the studies' geometry" };
    private static readonly Option<string> Target = new("--target") { Description = "The field wanted at the head, such as \"50 mG\" or \"700 V/m peak\"" };
    private static readonly Option<string> Map = new("--map") { Description = "Write a map to this SVG file" };
    private static readonly Option<double?> Volts = new("--volts") { Description = "The plates' voltage, rms; by default 225" };
    private static readonly Option<double> Step =
        new("--step") { Description = "The grid's step at the head, in cm", DefaultValueFactory = _ => PlateField.DefaultStepCm };

    public static Command Create() => new("field", "Model the field at the head (no server needed)")
    {
        new Command("coil", "The field of coaxial coils: per ampere, its uniformity, the current for a target") { Rig, Target, Map }
            .Does(Coil, "field coil --target \"5 uT\" --map coils.svg"),
        new Command("plates", "The field around a seated subject between plates") { Rig, Target, Volts, Step, Map }
            .Does(Plates, "field plates --target \"500 V/m\" --map plates.svg"),
        new Command("channel", "The field in the brain, and the gel that could gate a channel with it") { Target }
            .Does(Channel, "field channel --target \"100 V/m\""),
    };

    private static FieldModels Models(Call call)
    {
        var path = call.Get(Rig) ?? (Home.FromEnvironment()["rig.yaml"] is var own && File.Exists(own) ? own : null);
        return (path is null ? null : RigFile.Parse(TextFile.ReadSettings(Common.Existing(path))).Model) ?? new();
    }

    private static string? Save(Call call, Func<string> draw)
    {
        if (call.Get(Map) is not { } path) return null;
        if (!path.EndsWith(".svg", StringComparison.OrdinalIgnoreCase)) throw new UsageException("A map is an SVG file; end its name in .svg.");
        File.WriteAllText(path, draw());
        return Path.GetFullPath(path);
    }

    private static void Coil(Call call)
    {
        var model = Models(call).Coils ?? new();
        var (field, target) = (new CoilField(model), call.Get(Target) is { } text ? Level.Parse(text, Quantity.Magnetic) : null);
        var (perAmpere, (lowest, highest), radius) = (field.MicroteslaPerAmpere, field.Uniformity(), model.HeadRadiusCm);
        var amperes = target?.Value / perAmpere;
        var map = Save(call, () => FieldMaps.OfCoils(field, radius));
        var geometry = model.Windings is null ? "the studies' coils" : "the rig's coils";
        call.Output.Answer(
            new
            {
                OwnGeometry = model.Windings is not null,
                MicroteslaPerAmpere = perAmpere,
                model.HeadRadiusCm,
                LowestShare = lowest,
                HighestShare = highest,
                Target = target?.ToString(),
                AmperesRms = amperes,
                AmperesPeak = amperes * Math.Sqrt(2),
                VoltsRms = amperes / model.AmperesPerVolt,
                Map = map,
            },
            () =>
            {
                call.Output.Line($"With {geometry}, the middle of the head gets {perAmpere:G4} µT/A.");
                call.Output.Line($"Within {radius} cm of it, the field is {100 * lowest:0.0}% to {100 * highest:0.0}% of that.");
                if (target is not null) call.Output.Line($"{target} takes {amperes:G4} A rms ({amperes * Math.Sqrt(2):G4} A peak).");
                if (map is not null) call.Output.Line($"Map: {map}");
            });
    }

    private static async Task Plates(Call call)
    {
        var target = call.Get(Target) is { } text ? Level.Parse(text, Quantity.Electric) : null;
        if (target is not null && call.Get(Volts) is not null) throw new UsageException("Give --target or --volts, not both.");
        if (!((target?.Value ?? call.Get(Volts) ?? 1) is > 0 and <= 1e6))
            throw new UsageException("The voltage or target must be above 0, and at most a million.");
        var own = Models(call).Plates;
        var (model, geometry) = (own ?? new(), own is null ? "the study's plates, and an assumed room and body" : "the rig's plates");
        var field = await Output.WithBar("Solving", progress => Task.Run(() => new PlateField(model, call.Get(Step), progress)).WaitAsync(call.Cancel));
        var volts = target?.Value / field.Highest ?? call.Get(Volts) ?? 225;
        var map = Save(call, () => FieldMaps.OfPlates(field, model, volts));
        call.Output.Answer(
            new
            {
                OwnGeometry = own is not null,
                VoltsRms = volts,
                VoltsPeak = volts * Math.Sqrt(2),
                HighestVoltsPerMetre = volts * field.Highest,
                MeanVoltsPerMetre = volts * field.Mean,
                SpreadVoltsPerMetre = volts * field.Spread,
                BodyVolts = volts * field.BodyVolts,
                StepCm = call.Get(Step),
                field.Nodes,
                Map = map,
            },
            () =>
            {
                call.Output.Line($"With {geometry}, at {volts:0.#} V rms ({volts * Math.Sqrt(2):0.#} V peak):");
                var (highest, mean, sd) = (volts * field.Highest, volts * field.Mean, volts * field.Spread);
                call.Output.Line($"on the head, the field reaches {highest:0.#} V/m rms, and averages {mean:0.#} ± {sd:0.#} (SD).");
                call.Output.Line($"The body floats at {volts * field.BodyVolts:0.#} V.{(map is null ? "" : $" Map: {map}")}");
            });
    }

    private static void Channel(Call call)
    {
        var level = Level.Parse(call.Get(Target) ?? "100 V/m");
        var gate = ChannelGate.For(level);
        call.Output.Answer(gate, () =>
        {
            call.Output.Line($"{gate.SameAsElectric} or {gate.SameAsMagnetic} at the head gives about {gate.BrainMillivoltsPerMetre:G2} mV/m in the brain.");
            call.Output.Line($"To gate a channel, that needs a gel of {gate.MassKg:0.0e0} kg, or {gate.RadiusMicrometres:0.#} µm in radius.");
            foreach (var assumption in gate.Assumptions) call.Output.Line($"Assumed: {assumption}");
        });
    }
}
