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
        saturation = 0.99 * (saturationMicrovolts ?? double.PositiveInfinity);
        (slow, fast) = (1 - Math.Exp(-Math.Tau * 0.5 / rateHz), 1 - Math.Exp(-Math.Tau * 35 / rateHz));
        samplesPerReading = (int)Math.Ceiling(rateHz);
    }

    /// <summary>From the last whole second that was looked at.</summary>
    public IReadOnlyList<LeadQuality> Latest { get; private set; } = [];

    /// <summary>How many seconds so far had a lead that was not good.</summary>
    public int BadSeconds { get; private set; }

    public void Add(ReadOnlySpan<float> frames, int channels, bool look)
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
            if (++looked == samplesPerReading) TakeReading();
        }
        wasLooking = look;
    }

    private void TakeReading()
    {
        Latest = [.. leads.Select(lead => new LeadQuality(lead.Name, Math.Sqrt(lead.Squares / looked), StateOf(lead), lead.Offset))];
        if (Latest.Any(lead => lead.State != LeadState.Good)) BadSeconds++;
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
