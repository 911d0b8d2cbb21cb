using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Signals;

namespace Lims.RigControl.Core.Sessions;

/// <summary>The contact monitor on samples as they come. It warns when a lead goes bad, and again only if it has recovered meanwhile.</summary>
internal sealed class LiveContact
{
    private readonly ContactMonitor monitor;
    private readonly IReadOnlyList<(string Lead, int Channel)> leads;
    private readonly double rateHz;
    private readonly double[][] means;
    private readonly double[] sums;
    private HashSet<string> flagged = [];
    private long sample;
    private long bin;
    private int count;
    private int filled;

    public LiveContact(ContactSettings settings, IReadOnlyList<(string Lead, int Channel)> leads, double rateHz)
    {
        (monitor, this.leads, this.rateHz, sums) = (new(settings), leads, rateHz, new double[leads.Count]);
        means = [.. leads.Select(_ => new double[monitor.Window])];
    }

    /// <summary>Drops the window under way, after a step that is no fault of any electrode.</summary>
    public void Restart()
    {
        Array.Clear(sums);
        filled = count = 0;
    }

    public List<Warning> Add(float[] frames, int channels)
    {
        var warnings = new List<Warning>();
        for (var at = 0; at < frames.Length; at += channels)
        {
            for (var lead = 0; lead < sums.Length; lead++) sums[lead] += frames[at + leads[lead].Channel];
            count++;
            if (++sample < Sampling.At((bin + 1.0) / DcProtocol.SlowRateHz, rateHz)) continue;
            for (var lead = 0; lead < sums.Length; lead++) (means[lead][filled], sums[lead]) = (sums[lead] / count, 0);
            (bin, count, filled) = (bin + 1, 0, (filled + 1) % monitor.Window);
            if (filled == 0) warnings.AddRange(Judge());
        }
        return warnings;
    }

    private List<Warning> Judge()
    {
        var flags = monitor.Flags([.. leads.Select(lead => lead.Lead)], [.. means.Select(window => monitor.Power(window))],
            (double)(bin - monitor.Window) / DcProtocol.SlowRateHz).ToList();
        var fresh = flags.Where(flag => !flagged.Contains(flag.Lead)).Select(flag => new Warning(WarningKind.Contact, flag.Sentence())).ToList();
        flagged = [.. flags.Select(flag => flag.Lead)];
        return fresh;
    }
}
