using Lims.Contracts.Events;
using Lims.Signals;

namespace Lims.Acquisition.Core.Formats;

internal static class Units
{
    /// <summary>A µ from a Japanese, Chinese, Korean or DOS code page, or one encoded twice, as Windows-1252 shows it; or a capital Mu.</summary>
    public static string Mended(string unit) => unit is "ƒÊV" or "¦ÌV" or "£gV" or "¥ìV" or "æV" or "ÂµV" or "Î¼V" or "\u039CV" ? ChannelInfo.Microvolts : unit;

    /// <summary>Whether it ends in a V after a prefix that was lost.</summary>
    public static bool IsGarbled(string unit) => unit is [_, .., 'V'] && Voltages.Microvolts(unit) is null && !unit[..^1].All(char.IsAsciiLetter);

    /// <summary>The same channel in µV, if it is a voltage.</summary>
    public static ChannelInfo InMicrovolts(this ChannelInfo channel) => Voltages.Microvolts(channel.Unit) is not { } factor ? channel : channel with
    {
        Unit = ChannelInfo.Microvolts,
        Scale = channel.Scale * factor,
        Offset = channel.Offset * factor,
        Range = channel.Range?.Select(value => value * factor).ToArray(),
    };
}
