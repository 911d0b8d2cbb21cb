using Lims.Acquisition.Core.Formats.Markers;
using Lims.Contracts.Events;
using Lims.Signals;

namespace Lims.Acquisition.Core.Formats.Edf;

/// <summary>BioSemi's Status channel: sixteen trigger lines, and the amplifier's own state in the third byte.</summary>
internal sealed class BiosemiStatus(ChannelInfo channel, Reading options)
{
    /// <summary>Bit 16, which rises where saving starts again after a pause.</summary>
    private const byte NewEpoch = 1;

    private long sample;
    private bool wasNewEpoch = true;

    public TriggerCodes Codes { get; } = new(channel, options);

    public List<double> Pauses { get; } = [];

    /// <summary>Leaves only the trigger lines in the samples.</summary>
    public void Take(Span<byte> status)
    {
        for (var at = 0; at < status.Length; at += 3, sample++)
        {
            // A writer that knows no status fills the byte with the sign of its code.
            var isNewEpoch = (status[at + 2] & NewEpoch) != 0 && status[at + 2] != byte.MaxValue;
            if (isNewEpoch && !wasNewEpoch && !options.IsFirstEdition) Pauses.Add(sample / channel.RateHz);
            Limits.CheckCounts(0, Pauses.Count);
            (wasNewEpoch, status[at + 2]) = (isNewEpoch, 0);
            Codes.Add(Samples.Int24(status[at..]));
        }
    }
}
