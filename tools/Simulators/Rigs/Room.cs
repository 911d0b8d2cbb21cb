using System.Diagnostics;
using Lims.Contracts;
using Lims.Contracts.Protocols;
using Lims.Signals;
using Lims.Simulators.Heads;

namespace Lims.Simulators.Rigs;

/// <summary>An amplifier's end of the wire. Frames hold its leads and then the room's other channels, in µV.</summary>
internal interface IAmplifierWire : IDisposable
{
    IReadOnlyList<string> Leads { get; }

    int RateHz { get; }

    /// <param name="trigger">The code that came in on the trigger line before these frames, or 0.</param>
    void Send(float[] frames, bool garbled, bool reset, int trigger);
}

/// <summary>The simulated room: one clock, the outputs, the head, and the amplifier that is connected to it.</summary>
internal sealed class Room(string logPath, bool hasInterlock)
{
    public const string Monitor = "Monitor";
    public const string Capnograph = "CO2";
    public const string Interlock = "Interlock";
    public const double InterlockClosedMicrovolts = 10_000;
    public const double KilopascalsPerMicrovolt = 0.001;
    public const double SaturationMicrovolts = 400_000;
    private const double BlockSeconds = 0.02;

    private readonly Lock gate = new();
    private readonly Emissions emissions = new(logPath);
    private readonly SplitMix64 random = new(1);
    private readonly HashSet<Fault> faults = [];
    private readonly Queue<int> triggers = [];
    private readonly HashSet<string> doing = new(StringComparer.OrdinalIgnoreCase);
    private Scenario scenario = new() { Head = new() { Seed = (ulong)Random.Shared.NextInt64(1L << 40) } };
    private (IAmplifierWire Wire, Head Head, Playback? Playback, double Since)? amplifier;
    private double time;
    private Windings windings;

    /// <summary>The channels that follow the leads.</summary>
    public IReadOnlyList<string> Others { get; } = hasInterlock ? [Monitor, Capnograph, Interlock] : [Monitor, Capnograph];

    /// <summary>While held, time passes only by <see cref="Run"/>.</summary>
    public bool Held { get; set; }

    /// <summary>Makes the wire of an amplifier that sends whether or not anyone listens.</summary>
    public Func<IAmplifierWire>? Publisher { get; set; }

    public Scenario Scenario
    {
        get => scenario;
        set
        {
            if (value.Playback is { } path) Playback.Check(path);
            lock (gate) scenario = value;
        }
    }

    public string Status => Locked(() => string.Join(' ', emissions.On));

    public string? Meter(OutputKind output) => Locked(() => emissions.LastLevelOf(output) is { } level ? $"{level.Value:0.#########} {level.Unit}" : null);

    /// <param name="starting">Runs once the last wire is closed, and before this one gets its first samples.</param>
    public void Connect(IAmplifierWire wire, Action? starting = null)
    {
        var playback = scenario.Playback is { } path ? new Playback(path, wire.Leads) : null;
        lock (gate)
        {
            amplifier?.Wire.Dispose();
            starting?.Invoke();
            var head = playback is null ? scenario.Head : scenario.Head with { Background = 0.2, Alpha = 0, BlinksPerMinute = 0 };
            amplifier = (wire, new Head(head, wire.Leads, wire.RateHz), playback, time);
            scenario = scenario with { Head = scenario.Head with { Seed = scenario.Head.Seed + 1 } };
            faults.Remove(Fault.StallAmplifier);
            doing.Clear();
            triggers.Clear();
            emissions.Note("connected", time);
        }
    }

    /// <summary>Starts a published amplifier anew, as connecting starts any other.</summary>
    public void Publish()
    {
        lock (gate)
        {
            if (Publisher is null) return;
            Disconnect();
            Connect(Publisher());
        }
    }

    public void Trigger(int code)
    {
        lock (gate) triggers.Enqueue(code);
    }

    public void Emit(OutputKind output, Level level, double hz, double seconds = 1e9)
    {
        lock (gate)
        {
            var path = output == OutputKind.Coils ? windings : Windings.Adding;
            var atHead = path == Windings.Cancelling ? level with { Value = level.Value * scenario.ShamLeaves } : level;
            if (path != Windings.Open) emissions.Begin(output, atHead, hz, time + Jitter(), seconds, path == Windings.Cancelling);
        }
    }

    /// <summary>A relay that moves under current arcs, and the log tells of it.</summary>
    public void Join(Windings joined)
    {
        lock (gate)
        {
            if (emissions.HasCurrent(time + scenario.JitterSeconds)) emissions.Note("arc", time);
            windings = joined;
        }
    }

    public void Silence(OutputKind output)
    {
        lock (gate) emissions.End(output, time + Jitter());
    }

    /// <summary>Begins a field that the rig did not order, or with null ends it.</summary>
    public void Stray(Level? level)
    {
        lock (gate)
        {
            emissions.End(null, time);
            if (level is not null) emissions.BeginStray(level, time);
        }
    }

    /// <summary>Notes this moment in the log, to time something that happens outside the room.</summary>
    public void Mark()
    {
        lock (gate) emissions.Note("mark", time);
    }

    /// <summary>The subject begins or ends a manoeuvre or a seizure.</summary>
    public void Do(string what, bool begins) => Locked(() => begins ? doing.Add(what) : doing.Remove(what));

    public void Inject(Fault fault)
    {
        lock (gate)
        {
            emissions.Note(fault.Name(), time);
            if (fault == Fault.CutAmplifier) Disconnect();
            else if (fault is Fault.StrayField or Fault.NoStrayField) Stray(fault == Fault.StrayField ? new(1, Quantity.Magnetic) : null);
            else if (fault == Fault.CloseInterlock) faults.Remove(Fault.OpenInterlock);
            else faults.Add(fault);
        }
    }

    /// <summary>Whether the fault is waiting to happen; asking makes it happen.</summary>
    public bool Suffers(Fault fault) => Locked(() => faults.Remove(fault));

    /// <summary>Lets time pass, in whole blocks, and returns how many seconds of samples were sent.</summary>
    public double Run(double seconds)
    {
        var (started, sent) = (Stopwatch.GetTimestamp(), 0.0);
        for (var passed = 0.0; passed < seconds - 1e-6; passed += BlockSeconds)
        {
            if (Step()) sent += BlockSeconds;
            if (TimeSpan.FromSeconds(passed / scenario.Speed) - Stopwatch.GetElapsedTime(started) is { TotalMilliseconds: >= 1 } ahead) Thread.Sleep(ahead);
        }
        return sent;
    }

    /// <summary>Keeps real time whenever nobody holds the room.</summary>
    public void RunFree()
    {
        var clock = Stopwatch.StartNew();
        for (var due = BlockSeconds; ;)
        {
            Thread.Sleep(TimeSpan.FromSeconds(Math.Max(due - clock.Elapsed.TotalSeconds, amplifier is null ? 0.05 : 0.001)));
            if (amplifier is null) Publish();
            for (; due <= clock.Elapsed.TotalSeconds; due += BlockSeconds)
            {
                if (!Held) Step();
            }
        }
    }

    private bool Step()
    {
        lock (gate)
        {
            // A garbled block is an extra one, since a stepped session learns of the loss only from the block after it.
            if (amplifier is not null && faults.Remove(Fault.GarblePacket)) SendBlock(garbled: true);
            if (amplifier is not null && !faults.Contains(Fault.StallAmplifier)) return SendBlock(garbled: false);
            emissions.At(time += BlockSeconds);
            return false;
        }
    }

    private bool SendBlock(bool garbled)
    {
        var (wire, head, playback, since) = amplifier!.Value;
        var (points, values) = ((int)(BlockSeconds * wire.RateHz), new double[wire.Leads.Count]);
        var frames = new float[points * (values.Length + Others.Count)];
        var (reset, hyperventilates, seizes) = (faults.Remove(Fault.ResetOffsets), doing.Contains("hyperventilation"), doing.Contains("seizure"));
        var interlock = faults.Contains(Fault.OpenInterlock) ? 0 : InterlockClosedMicrovolts;
        if (reset) head.Slow?.ResetOffsets(time - since);
        for (int point = 0, at = 0; point < points; point++)
        {
            var now = time + ((double)point / wire.RateHz);
            var (exposure, monitor) = emissions.At(now, scenario.CoilsHum);
            Array.Clear(values);
            playback?.Fill(now - since, values);
            head.AddNext(exposure with { Hyperventilation = hyperventilates, Seizure = seizes }, values);
            foreach (var value in values) frames[at++] = (float)Math.Clamp(value, -SaturationMicrovolts, SaturationMicrovolts);
            frames[at++] = (float)Math.Clamp(monitor + random.Uniform() - 0.5, -SaturationMicrovolts, SaturationMicrovolts);
            frames[at++] = (float)(((head.Slow?.Co2 ?? 5.3) / KilopascalsPerMicrovolt) + (20 * random.Uniform()));
            if (hasInterlock) frames[at++] = (float)interlock;
        }
        time += BlockSeconds;
        try
        {
            wire.Send(frames, garbled, reset, garbled || !triggers.TryDequeue(out var code) ? 0 : code);
            return true;
        }
        catch (Exception gone) when (gone is IOException or ObjectDisposedException)
        {
            Disconnect();
            return false;
        }
    }

    private void Disconnect()
    {
        amplifier?.Wire.Dispose();
        amplifier = null;
    }

    private double Jitter() => scenario.JitterSeconds * random.Uniform();

    private T Locked<T>(Func<T> read)
    {
        lock (gate) return read();
    }
}
