using Lims.RigControl.Core.Rigs;
using Lims.RigControl.Core.Wire;
using Lims.RigControl.Service.Generators;

namespace Lims.RigControl.Service.Amplifiers;

/// <summary>An analogue amplifier that feeds an NI-DAQmx card.</summary>
internal sealed class DaqmxAmplifier : IAmplifier
{
    private const int Volts = 10348, SingleEnded = 10083, Differential = 10106, Rising = 10280, Continuous = 10123, ByScan = 1;
    private const int BufferSeconds = 10;
    private const int ReadsPerSecond = 50;

    private readonly IDaqmx daq;
    private readonly AmplifierSettings settings;
    private readonly TimeSpan timeout;
    private readonly nint task;
    private readonly double[] volts;

    public DaqmxAmplifier(IDaqmx daq, AmplifierSettings settings, TimeSpan timeout)
    {
        (this.daq, this.settings, this.timeout) = (daq, settings, timeout);
        Check(daq.CreateTask(out task));
        try
        {
            var terminal = settings.Differential ? Differential : SingleEnded;
            Check(daq.CreateAIVoltageChan(task, settings.Address, terminal, -settings.RangeVolts, settings.RangeVolts, Volts));
            Check(daq.CfgSampClkTiming(task, RateHz, Rising, Continuous, (ulong)(BufferSeconds * RateHz)));
            Check(daq.GetTaskNumChans(task, out var count));
            if (count != Channels.Count)
                throw new DeviceException($"amplifier.address covers {count} channels, but amplifier.channels names {Channels.Count}.");
            // The card rounds to a rate that its clock can divide to.
            Check(daq.GetSampClkRate(task, out var rate));
            if (Math.Abs((rate / RateHz) - 1) > 1e-4) throw new DeviceException($"The card cannot sample at {RateHz} Hz; it offers {rate:0.###}.");
            Check(daq.StartTask(task));
        }
        catch
        {
            _ = daq.ClearTask(task);
            throw;
        }
        volts = new double[Channels.Count * Math.Max(1, settings.RateHz!.Value / ReadsPerSecond)];
    }

    public IReadOnlyList<string> Channels => settings.Channels!;

    public double RateHz => settings.RateHz!.Value;

    public double? SaturationMicrovolts => settings.SaturationMicrovolts ?? (settings.RangeVolts * MicrovoltsPerVolt);

    private double MicrovoltsPerVolt => 1e6 / settings.Gain!.Value;

    // An overwritten buffer ends the task like any other error; the session reconnects, and marks the gap by the clock.
    public SampleBlock Read()
    {
        Check(daq.ReadAnalogF64(task, volts.Length / Channels.Count, timeout.TotalSeconds, ByScan, volts, out var read));
        return new([.. volts.Take(read * Channels.Count).Select(value => (float)(value * MicrovoltsPerVolt))], 0);
    }

    public void Dispose() => _ = (daq.StopTask(task), daq.ClearTask(task));

    private void Check(int status)
    {
        if (status < 0) throw new DeviceException($"DAQmx error {status}: {daq.ErrorInfo()}");
    }
}
