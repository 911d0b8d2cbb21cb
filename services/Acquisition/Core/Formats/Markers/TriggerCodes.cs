using Lims.Contracts;
using Lims.Contracts.Events;

namespace Lims.Acquisition.Core.Formats.Markers;

/// <summary>Markers from a channel of codes, each bit of which may be a line of its own: a stimulus computer's, or a button's.</summary>
internal sealed class TriggerCodes(ChannelInfo channel, Reading options)
{
    private const long LowByte = 0xFF;

    private readonly List<(long Sample, double Code)> changes = [];
    private long samples;

    private string Name => $"Channel {Words.Quote(channel.Name)}";

    public void Add(double code)
    {
        if (samples++ > 0 && code == changes[^1].Code) return;
        changes.Add((samples - 1, code));

        // Each marker has a rise and a fall.
        Limits.CheckCounts((changes.Count - 1) / 2, 0);
    }

    public List<Marker> Markers(List<Warning> warnings)
    {
        var areLines = !options.IsFirstEdition && changes.Count > 0 && changes.TrueForAll(one => double.IsInteger(one.Code) && Math.Abs(one.Code) < 1e15);
        if (!areLines) return [.. changes.Skip(1).Where(one => one.Code != 0).Select(one => At(one.Sample, one.Code))];

        var mask = options.TriggerMask ?? ~Unwired(warnings);
        var masked = changes.ConvertAll(one => (one.Sample, Code: (long)one.Code & mask));
        var steps = masked.Where((one, index) => index == 0 || one.Code != masked[index - 1].Code).ToList();
        if (Usual(steps) is not 0 and var rest && rest == steps[0].Code && steps.Count(step => step.Code == rest) > 2)
            warnings.Add(new(WarningKind.TriggerLines, $"{Name} rests at {rest}, not at 0; if some lines rest high, name the others with --trigger-mask."));
        return Events(steps, warnings);
    }

    private List<Marker> Events(List<(long Sample, long Code)> steps, List<Warning> warnings)
    {
        // Where codes are held until the next one comes, a smaller code is an event like any other.
        var arePulses = 4 * steps.Count(step => step.Code == 0) >= steps.Count && steps.Skip(1).Any(step => step.Code == 0);
        var (markers, returns, overlaps) = (new List<Marker>(), 0, 0);
        foreach (var ((_, was), (sample, now)) in steps.Zip(steps.Skip(1)).Where(pair => pair.Second.Code != 0))
        {
            var code = OwnByte(was, now) ?? (arePulses && (now & ~was) == 0 ? 0 : now);
            if (code != 0) markers.Add(At(sample, code));
            returns += code == 0 ? 1 : 0;
            overlaps += arePulses && code == now && was != 0 && (was & ~now) == 0 ? 1 : 0;
        }
        if (returns > 0)
            warnings.Add(new(WarningKind.TriggerLines, $"{Name} fell back to a code {Words.Count(returns, "time")} when another line fell; that is no event."));
        if (overlaps > 0)
        {
            warnings.Add(new(
                WarningKind.TriggerLines,
                $"{Name} has {Words.Count(overlaps, "code")} that rose while another was on, and so may be sums; --trigger-mask names the lines that count."));
        }
        return markers;
    }

    /// <summary>Where one byte rises from 0 or falls to it while the other holds a code, only that byte tells of an event.</summary>
    private static long? OwnByte(long was, long now) => new[] { LowByte, ~LowByte }
        .Where(own => (was & ~own) == (now & ~own) && (now & ~own) != 0 && ((was & own) == 0 || (now & own) == 0))
        .Select(own => (long?)(now & own))
        .FirstOrDefault();

    /// <summary>Inputs that nothing drives: lines above the lowest eight that are always on, while the channel rests on them alone.</summary>
    private long Unwired(List<Warning> warnings)
    {
        var all = changes.ConvertAll(one => (one.Sample, Code: (long)one.Code));
        var unwired = all.Aggregate(-1L, (lines, one) => lines & one.Code) & ~LowByte;
        if (unwired == 0 || all.Count == 1 || (Usual(all) & ~LowByte) != unwired) return 0;
        warnings.Add(new(WarningKind.TriggerLines, $"{Name} has the lines 0x{unwired & 0xFFFFFF:X} always on, and they were left out; see --trigger-mask."));
        return unwired;
    }

    /// <summary>The code that is held longest.</summary>
    private long Usual(List<(long Sample, long Code)> steps) => steps
        .Zip(steps.Skip(1).Select(next => next.Sample).Append(samples), (step, end) => (step.Code, Length: end - step.Sample))
        .AggregateBy(run => run.Code, 0L, (sum, run) => sum + run.Length)
        .MaxBy(code => code.Value).Key;

    private Marker At(long sample, double code) => new(sample / channel.RateHz, $"{code}");
}
