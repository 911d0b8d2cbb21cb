using Lims.Contracts.Events;
using Lims.Contracts.Protocols;

namespace Lims.Signals;

/// <summary>Finds leads whose slow power is far above the rest: the sign that a skin potential has returned. It serves live sessions and files alike.</summary>
internal sealed class ContactMonitor(ContactSettings settings)
{
    private readonly BandPower band = new(settings.BandHz, DcProtocol.SlowRateHz, Sampling.Nearest(settings.WindowSeconds, DcProtocol.SlowRateHz));

    /// <summary>In means at the slow rate.</summary>
    public int Window => band.Window;

    public double Power(ReadOnlySpan<double> window) => band.Of(LineFit.Detrended(window));

    /// <summary>With fewer than three leads there is no "rest" to compare with.</summary>
    public IEnumerable<ContactFlagged> Flags(IReadOnlyList<string> leads, IReadOnlyList<double> powers, double start) =>
        from lead in leads.Index()
        where leads.Count >= 3
        let others = Sums.Median(powers.Where((_, other) => other != lead.Index))
        where powers[lead.Index] > Math.Max(settings.LeastPower, settings.Ratio * others)
        select new ContactFlagged(lead.Item, start, start + settings.WindowSeconds, powers[lead.Index], others);
}
