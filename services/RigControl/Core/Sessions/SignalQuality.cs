using System.Collections.Concurrent;
using Lims.Contracts.Protocols;

namespace Lims.RigControl.Core.Sessions;

internal enum LeadState { Good, Flat, Noisy, Saturated }

internal sealed record LeadQuality(string Lead, double RmsMicrovolts, LeadState State, double OffsetMicrovolts);

/// <summary>
/// A running estimate of each lead's quality. It looks only between stimuli, since spikes and pickup would tell field from sham.
/// </summary>
internal sealed class SignalQuality
{
    private readonly Lead[] leads;
    private readonly (double Smallest, double Largest) span;
    private readonly double saturation;
    private readonly double slow;
    private readonly double fast;
    private readonly int samplesPerReading;
    private readonly (double From, double To)? epoch;
    private readonly ConcurrentQueue<double> badReadings = [];
    private int looked;
    private bool wasLooking;

    private sealed class Lead(string name, int channel)
    {
        public readonly string Name = name;
        public readonly int Channel = channel;
        public double Offset, Smooth, Smoother, Squares, Lowest, Highest, Peak;
    }

    public SignalQuality(Protocol protocol, IEnumerable<(string Lead, int Channel)> channels, double rateHz, double? saturationMicrovolts)
    {
        leads = [.. channels.Select(lead => new Lead(lead.Lead, lead.Channel))];
        span = protocol switch
        {
            EvokedProtocol { Rejection: var limits } => (limits.SmallestSpanMicrovolts, limits.LargestSpanMicrovolts),
            ErpProtocol erp => (0.5, 2 * erp.Average.LargestMicrovolts),
            _ => (0.5, 2000),
        };
        epoch = protocol is ErpProtocol { Average: var average } ? (average.FromSeconds, average.ToSeconds) : null;
        saturation = 0.99 * (saturationMicrovolts ?? double.PositiveInfinity);
        (slow, fast) = (1 - Math.Exp(-Math.Tau * 0.5 / rateHz), 1 - Math.Exp(-Math.Tau * 35 / rateHz));
        samplesPerReading = (int)Math.Ceiling(rateHz);
    }

    /// <summary>From the last whole second that was looked at.</summary>
    public IReadOnlyList<LeadQuality> Latest { get; private set; } = [];

    /// <summary>Whether every lead was good in a trial. For an average only the epoch counts, which is a small part of its trial.</summary>
    public bool WasGood(double start, double end)
    {
        // A reading is timed at the end of its second.
        var (from, to) = epoch is var (before, after) ? (start + before, start + after + 1) : (start, end);
        return !badReadings.Any(time => time > from && time <= to);
    }

    public void Add(ReadOnlySpan<float> frames, int channels, double atSeconds, bool look)
    {
        for (var at = 0; look && at < frames.Length; at += channels)
        {
            foreach (var lead in leads)
            {
                var value = frames[at + lead.Channel];
                // Starting afresh keeps what came during the stimulus out of the filters.
                if (!wasLooking) (lead.Offset, lead.Smooth, lead.Smoother) = (value, 0, 0);
                lead.Offset += slow * (value - lead.Offset);
                lead.Smooth += fast * (value - lead.Offset - lead.Smooth);
                lead.Smoother += fast * (lead.Smooth - lead.Smoother);
                lead.Squares += lead.Smoother * lead.Smoother;
                (lead.Lowest, lead.Highest, lead.Peak) =
                    (Math.Min(lead.Lowest, lead.Smoother), Math.Max(lead.Highest, lead.Smoother), Math.Max(lead.Peak, Math.Abs(value)));
            }
            wasLooking = true;
            if (++looked == samplesPerReading) TakeReading(atSeconds + ((double)at / channels / samplesPerReading));
        }
        wasLooking = look;
    }

    private void TakeReading(double atSeconds)
    {
        Latest = [.. leads.Select(lead => new LeadQuality(lead.Name, Math.Sqrt(lead.Squares / looked), StateOf(lead), lead.Offset))];
        if (Latest.Any(lead => lead.State != LeadState.Good)) badReadings.Enqueue(atSeconds);
        foreach (var lead in leads) lead.Squares = lead.Lowest = lead.Highest = lead.Peak = 0;
        looked = 0;
    }

    private LeadState StateOf(Lead lead) => (lead.Highest - lead.Lowest) switch
    {
        _ when lead.Peak >= saturation => LeadState.Saturated,
        var seen when seen < span.Smallest => LeadState.Flat,
        var seen when seen > span.Largest => LeadState.Noisy,
        _ => LeadState.Good,
    };
}
