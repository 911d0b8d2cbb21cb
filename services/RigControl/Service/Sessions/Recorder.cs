using System.Diagnostics;
using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.RigControl.Core.Rigs;
using Lims.RigControl.Core.Sessions;
using Lims.RigControl.Core.Wire;
using Lims.RigControl.Service.Amplifiers;
using Lims.RigControl.Service.Generators;
using Lims.RigControl.Service.Rigs;
using Lims.Signals;
using Polly;

namespace Lims.RigControl.Service.Sessions;

/// <summary>Takes the amplifier's samples to the spool, on a thread of its own. Lost samples are stood in for and marked, so that time stays true.</summary>
internal sealed class Recorder : IDisposable
{
    private static readonly TimeSpan LongestOutage = TimeSpan.FromMinutes(1);

    /// <summary>How far a gap by the amplifier's own time stamps may lie from the computer's measure of it.</summary>
    private const double LongestDelaySeconds = 2;

    private readonly RigFile rig;
    private readonly TimeSpan timeout;
    private readonly CancellationTokenSource stopping = new();
    private readonly LiveContact? contact;
    private IAmplifier amplifier;
    private Thread? thread;
    private Safeguards? safeguards;
    private float[] lastFrame;
    private long frames;
    private double? nextStamp;
    private bool lackedMarkers;
    private long lastArrival = Stopwatch.GetTimestamp();
    private TaskCompletionSource arrived = new(TaskCreationOptions.RunContinuationsAsynchronously);

    public Recorder(RigFile rig, Protocol protocol, TimeSpan timeout)
    {
        (this.rig, this.timeout) = (rig, timeout);
        amplifier = IAmplifier.Open(rig, timeout);
        try
        {
            Connected = new(amplifier.Channels, amplifier.RateHz, rig.Amplifier.Monitor, rig.Amplifier.HighPassHz)
            {
                SaturationMicrovolts = amplifier.SaturationMicrovolts,
                Interlock = rig.Interlock?.Channel,
                Units = amplifier.Units.Count > 0 ? amplifier.Units : null,
            };
            SafetyChannels = SafetyChannels.Find(rig, amplifier.Channels);
            var leads = FindLeads(protocol);
            Quality = new SignalQuality(protocol, leads, amplifier.RateHz, amplifier.SaturationMicrovolts);
            Traces = new RecentTraces(leads, amplifier.RateHz);
            contact = protocol is DcProtocol dc ? new LiveContact(dc.Contact, leads, amplifier.RateHz) : null;
            lastFrame = new float[amplifier.Channels.Count];
        }
        catch
        {
            amplifier.Dispose();
            throw;
        }
    }

    public AmplifierConnected Connected { get; }

    public SafetyChannels SafetyChannels { get; }

    public SignalQuality Quality { get; }

    public RecentTraces Traces { get; }

    public double Seconds => Volatile.Read(ref frames) / Connected.RateHz;

    public TimeSpan SinceLastSamples => Stopwatch.GetElapsedTime(Volatile.Read(ref lastArrival));

    public bool HasSignal { get; private set; } = true;

    /// <summary>Quality is not judged until this time of the recording, while a stimulus and its tail may show.</summary>
    public double BlindUntil { get; set; }

    public Task NextSamples => Volatile.Read(ref arrived).Task;

    /// <param name="interrupt">Told why the exposure must stop for now.</param>
    /// <param name="fail">Told why the recording cannot go on.</param>
    public void Start(SessionSpool spool, Safeguards watching, Action<string> interrupt, Action<string> fail)
    {
        safeguards = watching;
        thread = new(() => Record(spool, interrupt, fail)) { IsBackground = true, Priority = ThreadPriority.AboveNormal };
        thread.Start();
    }

    /// <summary>Asks the thread to end after its next block.</summary>
    public void Stop() => stopping.Cancel();

    public void Dispose()
    {
        Stop();
        thread?.Join();
        amplifier.Dispose();
        stopping.Dispose();
    }

    private void Record(SessionSpool spool, Action<string> interrupt, Action<string> fail)
    {
        try
        {
            while (!stopping.IsCancellationRequested) Take(ReadOrReconnect(interrupt), spool, interrupt);
        }
        catch (Exception error) when (Ports.IsTrouble(error) || error is OperationCanceledException)
        {
            if (!stopping.IsCancellationRequested) fail($"The recording cannot go on: {error.Message}");
        }
    }

    private List<(string, int)> FindLeads(Protocol protocol)
    {
        var (names, monitor) = (Connected.Channels.ToList(), Connected.Monitor);
        if (Math.Abs(Connected.RateHz - Math.Round(Connected.RateHz)) > 1e-6 * Connected.RateHz)
            throw new RefusedException($"The amplifier sends {Connected.RateHz:0.####} samples a second; set it to a whole number.");
        string UnitOf(string name) => rig.Amplifier.UnitOf(name, Connected);
        var others = names.Where(name => name != monitor && name != Connected.Interlock);
        List<StoredChannel> sent = [.. others.Select(name => new StoredChannel(new(name, UnitOf(name), 1, default, 1, 0), 0, new("", 0)))];
        var leads = LeadNames.Of(protocol, sent);
        return [.. leads.Zip(LeadNames.Find(sent, leads), (lead, channel) => (lead, names.IndexOf(channel.Info.Name)))];
    }

    private SampleBlock ReadOrReconnect(Action<string> interrupt)
    {
        try
        {
            return amplifier.Read();
        }
        catch (Exception lost) when (Ports.IsTrouble(lost) && !stopping.IsCancellationRequested)
        {
            HasSignal = false;
            interrupt("The amplifier's signal was lost.");
            var block = Reconnecting().Execute(
                _ =>
                {
                    amplifier.Dispose();
                    amplifier = IAmplifier.Open(rig, timeout, needsMarkers: false);
                    return amplifier.Channels.SequenceEqual(Connected.Channels) && amplifier.RateHz == Connected.RateHz
                        ? amplifier.Read()
                        : throw new DeviceException("The amplifier came back with other channels or another rate.");
                },
                stopping.Token);
            HasSignal = true;
            var byArrival = SinceLastSamples.TotalSeconds - (block.Frames.Length / lastFrame.Length / Connected.RateHz);
            var gap = block.StartsAt - nextStamp is { } stamped && Math.Abs(stamped - byArrival) < LongestDelaySeconds ? stamped : byArrival;
            return block with { LostBefore = Math.Max(1, (long)Math.Round(gap * Connected.RateHz)) };
        }
    }

    private ResiliencePipeline Reconnecting() => new ResiliencePipelineBuilder()
        .AddRetry(new()
        {
            ShouldHandle = attempt =>
                ValueTask.FromResult(attempt.Outcome.Exception is { } error && Ports.IsTrouble(error) && SinceLastSamples < LongestOutage),
            MaxRetryAttempts = int.MaxValue,
            Delay = TimeSpan.FromMilliseconds(500),
        })
        .Build();

    private void KeepMarkers(SampleBlock block, SessionSpool spool)
    {
        foreach (var marker in block.Markers)
        {
            var time = Seconds + ((block.LostBefore + marker.Point) / Connected.RateHz);
            if (spool.AmplifierMarkers.Add(new(time, marker.Label)) is { } full) spool.Write(new WarningRaised(full));
        }

        if (amplifier.LacksMarkers && !lackedMarkers)
            spool.Write(new WarningRaised(new(WarningKind.MarkersLost, $"The stream of markers was lost at {Seconds:0.#} s, and any that it sent then.")));
        lackedMarkers = amplifier.LacksMarkers;
    }

    private void Take(SampleBlock block, SessionSpool spool, Action<string> interrupt)
    {
        if (block.LostBefore > 0)
        {
            var lost = new SamplesLost(Seconds, block.LostBefore / Connected.RateHz);
            if (lost.Seconds > rig.Amplifier.ToleratedGapSeconds) interrupt("Samples were lost or garbled.");
            spool.Write(lost);
            for (long i = 0; i < block.LostBefore; i++) spool.WriteSamples(lastFrame);
        }
        if (block.Frames.Length == 0) return;
        safeguards!.Add(block, Seconds + (block.LostBefore / Connected.RateHz));
        KeepMarkers(block, spool);
        spool.WriteSamples(block.Frames);
        Quality.Add(block.Frames, lastFrame.Length, Seconds, look: Seconds >= BlindUntil);
        Traces.Add(block.Frames, lastFrame.Length, look: Seconds >= BlindUntil);
        foreach (var warning in contact?.Add(block.Frames, lastFrame.Length) ?? []) spool.Write(new WarningRaised(warning));
        if (block.ResetAt is { } point) spool.Write(new OffsetsReset(Seconds + ((block.LostBefore + point) / Connected.RateHz)));
        if (block.ResetAt is not null || block.LostBefore > 0) contact?.Restart();
        lastFrame = block.Frames[^lastFrame.Length..];
        nextStamp = block.StartsAt + (block.Frames.Length / lastFrame.Length / Connected.RateHz);
        Volatile.Write(ref lastArrival, Stopwatch.GetTimestamp());
        Interlocked.Add(ref frames, block.LostBefore + (block.Frames.Length / lastFrame.Length));
        Interlocked.Exchange(ref arrived, new(TaskCreationOptions.RunContinuationsAsynchronously)).SetResult();
    }
}
