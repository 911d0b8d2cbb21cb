using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Contracts.Trail;
using Lims.RigControl.Core.Monitoring;
using Lims.RigControl.Core.Rigs;
using Lims.RigControl.Core.Wire;
using Lims.RigControl.Service.Generators;
using Lims.RigControl.Service.Guarding;
using Lims.Signals;
using Lims.V1;

namespace Lims.RigControl.Service.Rigs;

/// <summary>Talks to each part of the rig, with the outputs off.</summary>
internal sealed class RigCheck(LoadedRig rig, Guard guard, RigRecords records)
{
    private const double ListenSeconds = 0.4;

    public async Task<List<CheckedPart>> Run(CancellationToken cancel)
    {
        var (calibrations, history) = await records.Read(cancel);
        var outputs = new List<CheckedPart>();
        foreach (var output in rig.File.Outputs)
        {
            outputs.Add(await Try(output.Name(), () => CheckOutput(output, calibrations)));
            var dated = await Try($"{output.Name()} calibration", () => Task.FromResult(Dated(calibrations.InDate(output).Envelope)));
            dated.Warnings.AddRange(calibrations.WarningsOf(output).Select(warning => warning.Message));
            outputs.Add(dated);
        }
        // Sessions with a silent sham run without it, so it does not fail the check.
        if (rig.File.Coils?.Switch is not null)
            outputs.Add(new() { Name = "energised sham", Ok = true, Detail = ShamState(calibrations) });
        if (rig.File.Trigger is not null) outputs.Add(await Try("trigger", CheckTrigger));
        outputs.AddRange((await records.Inventory(cancel)).Obstacles.Select(overdue => new CheckedPart { Name = "certificate", Detail = overdue }));
        var inputs = await CheckInputs(calibrations, cancel);
        var latestTests = history.WithEnvelopes<BenchTested>().GroupBy(test => test.Data.Kind).Select(tests => tests.Last());
        var phantoms = history.WithEnvelopes<PhantomRunKept>().GroupBy(run => run.Data.Protocol)
            .Select(runs => Describe(runs.Last().Envelope, runs.Last().Data));
        return [inputs[0], .. outputs, .. latestTests.Select(test => Describe(test.Envelope, test.Data)), .. phantoms, .. inputs.Skip(1), await CheckGuard()];
    }

    // A sham is calibrated for one frequency, and says nothing of another.
    private static string ShamState(Calibrations calibrations) =>
        calibrations.FrequenciesOf(OutputKind.Coils).Where(hz => calibrations.ShamProblem(hz) is null).Order().ToList() is [_, ..] usable
            ? $"It is calibrated, and cancels the field, at {Words.List(usable.Select(hz => $"{hz:0.###} Hz"))}."
            : $"Not usable: {calibrations.ShamProblem()}";

    private static string Dated(TrailEvent e) => $"{e.At:yyyy-MM-dd}: {e.Sentence()}";

    private static CheckedPart Describe(TrailEvent envelope, BenchTested test) =>
        new() { Name = $"{test.Kind.Name()} on the bench", Ok = test.Figures.All(figure => figure.Passed != false), Detail = Dated(envelope) };

    private static CheckedPart Describe(TrailEvent envelope, PhantomRunKept run) =>
        new() { Name = "phantom run", Ok = true, Detail = Dated(envelope), Warnings = { run.Responded is true ? [run.Summary] : Array.Empty<string>() } };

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

    private static CheckedPart CheckRest(MonitorReading rest, MonitorReading? detector, double[] samples, double rateHz)
    {
        var windows = new MonitorWindows(rateHz, MonitorWindows.ShortestSeconds).Add(samples, 0);
        var level = Sums.Median(windows.Select(window => window.Detrended).DefaultIfEmpty());
        var isQuiet = level <= MonitorWatch.RestLimit(rest);
        var detail = $"{level:0.#} µV with every output off, and {rest.RestMicrovolts:0.#} µV when calibrated";
        if (detector is not null && Math.Abs(Sums.Mean(samples) - detector.OffsetMicrovolts) is var shift && shift > MonitorWatch.ShiftLimit(detector))
            (isQuiet, detail) = (false, $"{shift:0.#} µV from the detector's calibrated offset with every output off");
        return new() { Name = "monitor", Ok = isQuiet, Detail = isQuiet ? detail : $"{detail}: something else may be giving a field" };
    }

    private Task<string> CheckTrigger()
    {
        using var line = TriggerLine.Of(rig.File);
        return Task.FromResult("Its port opens.");
    }

    private async Task<CheckedPart> CheckGuard()
    {
        var part = await Try("guard", async () =>
        {
            await guard.Need();
            return "It answers.";
        });
        if (!rig.GuardIsApart) part.Warnings.Add(OwnGuard.Warning);
        return part;
    }

    /// <summary>The amplifier first, then the monitor and the interlock where the rig has them.</summary>
    private async Task<List<CheckedPart>> CheckInputs(Calibrations calibrations, CancellationToken cancel)
    {
        Interlock? interlock = null;
        var wiring = await Try("interlock", () => Task.FromResult((interlock = Interlock.Of(rig.File)) is null ? "" : "closed"));
        using var closing = interlock;
        var parts = new List<CheckedPart>();
        var amplifier = await Try("amplifier", async () =>
        {
            using var listener = await Task.Run(() => new BenchListener(rig.File, interlock));
            var samples = await listener.For(ListenSeconds, cancel);
            if (listener.LacksMarkers)
                throw new DeviceException($"No single LSL stream of markers is named {Words.Quote(rig.File.Amplifier.Markers!)}; see `lims rig streams`.");
            if (calibrations.Rest is { } rest) parts.Add(CheckRest(rest, calibrations.Detector, samples, listener.RateHz));
            return $"{listener.RateHz:0.###} Hz: {Words.List(listener.Channels)}";
        });
        if (interlock is { IsOpen: true }) (wiring.Ok, wiring.Detail) = (false, Interlock.OpenReason);
        if (rig.File.Interlock is { Channel: not null } && !amplifier.Ok) (wiring.Ok, wiring.Detail) = (false, "It cannot be read without the amplifier.");
        if (rig.File.Interlock is not null) parts.Add(wiring);
        return [amplifier, .. parts];
    }

    private async Task<string> CheckOutput(OutputKind output, Calibrations calibrations)
    {
        if (rig.File[output].Driver != OutputDriver.Player)
        {
            var identity = await guard.Order(GuardVerb.Reset, output);
            calibrations.Connected(output, identity);
            return $"{identity}; off; ceiling {rig.File.CeilingOf(output)}";
        }
        using var player = new SoundPlayer(rig.File[output]);
        await player.Play("silence", () => Wave.Tone(440, 0.05, 0, amplitude: 0)).WaitAsync(TimeSpan.FromSeconds(10));
        return $"The player works; ceiling {rig.File.CeilingOf(output)}";
    }
}
