using Google.Protobuf;
using Grpc.Core;
using Lims.Contracts.Events;
using Lims.Contracts.Trail;
using Lims.RigControl.Core.Rigs;
using Lims.RigControl.Core.Sessions;
using Lims.V1;
using static Lims.V1.RecordRequest.Types;

namespace Lims.RigControl.Service.Sessions;

/// <summary>One attempt to send a session's spool to Acquisition: from its start, then as it grows, then its markers.</summary>
internal sealed class SampleUpload(SessionSpool spool, SessionDesign design, RigFile rig)
{
    private readonly AmplifierConnected amplifier = spool.Latest<AmplifierConnected>()!;

    private int FrameBytes => amplifier.Channels.Count * sizeof(float);

    /// <param name="ended">Completes with the stored event that ends the session.</param>
    public async Task<ImportReply> Send(Intake.IntakeClient intake, Task<EventLink> ended, bool exposing, Action connected, CancellationToken cancel)
    {
        using var call = intake.Record(cancellationToken: cancel);
        var buffer = new byte[Math.Max(1, (1 << 19) / FrameBytes) * FrameBytes];
        try
        {
            await call.RequestStream.WriteAsync(new() { Opening = Opening(exposing) }, cancel);
            await call.ResponseHeadersAsync;
            if (!call.ResponseAsync.IsCompleted) connected();
            for (long sent = 0; !call.ResponseAsync.IsCompleted;)
            {
                var wasLast = ended.IsCompleted;
                var count = spool.ReadSamples(buffer, sent) / FrameBytes * FrameBytes;
                if (count > 0) await call.RequestStream.WriteAsync(new() { Samples = UnsafeByteOperations.UnsafeWrap(buffer.AsMemory(0, count)) }, cancel);
                sent += count;
                if (count == buffer.Length) continue;
                if (wasLast) break;
                await Task.WhenAny(call.ResponseAsync, ended, Task.Delay(100, cancel));
            }
            if (!call.ResponseAsync.IsCompleted)
            {
                await call.RequestStream.WriteAsync(new() { Closing = Closing(await ended) }, cancel);
                await call.RequestStream.CompleteAsync();
            }
        }
        catch (Exception error) when (error is RpcException || (error is InvalidOperationException && call.ResponseAsync.IsCompleted))
        {
            // The call has ended; its outcome, awaited below, says why.
        }
        return await call.ResponseAsync;
    }

    private Opening Opening(bool exposing)
    {
        var (about, started) = (spool.Header.About, spool.Latest<SessionStarted>()!);
        return new()
        {
            Key = new() { Study = about.Study, Subject = about.Subject },
            Session = spool.Header.Id,
            ProtocolYaml = started.Protocol.Source,
            Visit = started.Visit,
            RateHz = amplifier.RateHz,
            Simulated = started.Simulated,
            Exposing = exposing,
            StartUnixSeconds = spool.Header.Start.ToUnixTimeSeconds(),
            Channels = { amplifier.Channels.Select(Describe) },
        };
    }

    private Channel Describe(string name)
    {
        var scale = rig.Amplifier.AuxiliaryNamed(name)?.PerMicrovolt ?? 1;
        var channel = new Channel { Name = name, Unit = rig.Amplifier.UnitOf(name, amplifier), Scale = scale };
        // A monitor that sees the radio would tell, in the first visit's recording, which visit is the exposed one.
        channel.Withheld = (name == amplifier.Monitor && design.Settings.Visits > 1) || name == amplifier.Interlock;
        if (amplifier.HighPassHz is { } hz) channel.HighPassHz = hz;
        if (amplifier.SaturationMicrovolts is { } limit) channel.Limit = limit;
        return channel;
    }

    private Closing Closing(EventLink ended)
    {
        var monitor = amplifier.Channels.ToList().IndexOf(amplifier.Monitor ?? "");
        double[] ReadMonitor(long first, int count)
        {
            var bytes = new byte[(long)count * FrameBytes];
            var values = new double[spool.ReadSamples(bytes, first * FrameBytes) / FrameBytes];
            for (var i = 0; i < values.Length; i++) values[i] = BitConverter.ToSingle(bytes, (i * FrameBytes) + (monitor * sizeof(float)));
            return values;
        }

        var journal = spool.Entries.Select(entry => entry.Event).ToList();
        var found = new SessionMarkers(design, spool.Header.LineupOf(design), journal, monitor < 0 ? null : ReadMonitor, amplifier.RateHz);
        var markers = found.Markers.Concat(AmplifierMarkers.InRecording(design, spool.AmplifierMarkers.Read())).OrderBy(m => m.Time)
            .Select(m => new RecordRequest.Types.Marker { Time = m.Time, Label = m.Label, Duration = m.Duration ?? 0 });
        return new() { CauseId = ended.Id, CauseHash = ended.Hash, Markers = { markers }, Warnings = { found.Warnings } };
    }
}
