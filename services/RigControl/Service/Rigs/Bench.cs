using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Contracts.Trail;
using Lims.RigControl.Core.Rigs;
using Lims.RigControl.Core.Wire;
using Lims.RigControl.Service.Amplifiers;
using Lims.RigControl.Service.Generators;
using Lims.RigControl.Service.Guarding;
using Lims.V1;

namespace Lims.RigControl.Service.Rigs;

/// <summary>What is done with the rig while nobody sits in it: checking and calibrating.</summary>
internal sealed class Bench(LoadedRig rig, Guard guard, RigRecords records)
{
    private const double LongestTestSeconds = 60;

    public async Task<List<CheckedPart>> Check(CancellationToken cancel)
    {
        var (calibrations, history) = await records.Read(cancel);
        List<CheckedPart> parts = [await Try("amplifier", () => Task.Run(ReadAmplifier))];
        foreach (var output in rig.File.Outputs)
        {
            parts.Add(await Try(output.Name(), () => CheckOutput(output)));
            parts.Add(await Try($"{output.Name()} calibration", () => Task.FromResult(Dated(calibrations.InDate(output)))));
        }
        parts.AddRange(history.WithEnvelopes<BenchTested>().GroupBy(test => test.Data.Kind).Select(tests => tests.Last()).Select(latest => new CheckedPart
        {
            Name = $"{latest.Data.Kind.Name()} on the bench",
            Ok = latest.Data.Figures.All(figure => figure.Passed != false),
            Detail = Dated(latest.Envelope),
        }));
        return parts;
    }

    /// <summary>Records a measurement, or drives the output so that one can be taken. The simulator has a meter of its own.</summary>
    public async Task<List<TrailEvent>> Calibrate(OutputKind output, CalibrateRequest request, string actor, CancellationToken cancel)
    {
        var (calibrations, _) = await records.Read(cancel);
        var hz = request.HasFrequencyHz ? request.FrequencyHz : output switch { OutputKind.Radio => 900e6, OutputKind.Sound => 424, _ => 60 };
        var seconds = request.HasSeconds ? request.Seconds : rig.File.Simulated ? 0.3 : 10;
        if (!(hz is > 0 and <= 1e11)) throw new RefusedException("The frequency must be above 0 Hz.");
        if (!(seconds is >= 0.1 and <= LongestTestSeconds)) throw new RefusedException($"An output can be driven for 0.1 to {LongestTestSeconds} s.");

        var (added, measured) = (new List<TrailEvent>(), (string?)request.Measured);
        if (request.Measured.Length == 0)
        {
            calibrations.CheckTest(output, request.Drive, hz);
            added.Add(await records.Add(actor, new OutputTested(output, request.Drive, hz, seconds), cancel));
            measured = await Drive(output, new(request.Drive, hz, seconds), cancel);
        }
        if (measured is not null) added.Add(await records.Add(actor, calibrations.Record(output, request.Drive, hz, measured), cancel));
        return added;
    }

    private static string Dated(TrailEvent e) => $"{e.At:yyyy-MM-dd}: {e.Sentence()}";

    private static async Task<CheckedPart> Try(string name, Func<Task<string>> check)
    {
        try
        {
            return new() { Name = name, Ok = true, Detail = await check() };
        }
        catch (Exception error) when (error is RefusedException || Ports.IsTrouble(error))
        {
            return new() { Name = name, Detail = error.Message };
        }
    }

    private string ReadAmplifier()
    {
        using var amplifier = IAmplifier.Open(rig.File.Amplifier, TimeSpan.FromSeconds(3));
        amplifier.Read();
        return $"{amplifier.RateHz:0.###} Hz: {Words.List(amplifier.Channels)}";
    }

    private async Task<string> CheckOutput(OutputKind output)
    {
        if (rig.File[output].Driver != OutputDriver.Player)
        {
            await guard.Order(GuardVerb.Off, output);
            return $"{await guard.Order(GuardVerb.Identify, output)}; off; ceiling {rig.File.CeilingOf(output)}";
        }
        using var player = new SoundPlayer(rig.File[output]);
        await player.Play("silence", () => Wave.Tone(440, 0.05, 0, amplitude: 0)).WaitAsync(TimeSpan.FromSeconds(10));
        return $"The player works; ceiling {rig.File.CeilingOf(output)}";
    }

    private async Task<string?> Drive(OutputKind output, Setting setting, CancellationToken cancel)
    {
        if (rig.File[output].Driver == OutputDriver.Player)
        {
            using var player = new SoundPlayer(rig.File[output]);
            await player.Play("test", () => Wave.Tone(setting.Hz, setting.Seconds, 0.01, setting.Drive)).WaitAsync(cancel);
        }
        else
        {
            await guard.Order(GuardVerb.Arm, output, setting);
            cancel.ThrowIfCancellationRequested();
            await guard.Order(GuardVerb.Start, output);
            await Task.Delay(TimeSpan.FromSeconds(setting.Seconds / 2), cancel);
            await guard.Order(GuardVerb.Verify, output);
            await Task.Delay(TimeSpan.FromSeconds(setting.Seconds / 2), cancel);
            await guard.Order(GuardVerb.Off, output);
        }
        if (rig.File.SimulatorPort is not { } port) return null;
        using var simulator = new SimulatorLink(port);
        return await simulator.Ask($"meter {output.Name()}");
    }
}
