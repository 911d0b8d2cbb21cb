using Lims.Signals;

namespace Lims.Simulators.Heads;

/// <summary>What only a DC-coupled amplifier shows. Sizes are in µV.</summary>
internal sealed record SlowSettings
{
    /// <summary>Each electrode gets an offset and a drift of up to these, of either sign.</summary>
    public double Offset { get; init; } = 30_000;

    public double DriftPerHour { get; init; } = 2000;

    /// <summary>A lead whose skin potential returns, when, and its rms.</summary>
    public string? SkinLead { get; init; }

    public double SkinFromSeconds { get; init; } = 120;

    public double Skin { get; init; } = 150;

    /// <summary>The shift at the vertex once hyperventilation has gone on for a minute.</summary>
    public double Hyperventilation { get; init; } = -100;

    /// <summary>The shifts of the two temporal lobes in a seizure, which begin with a brief one of the other sign.</summary>
    public double SeizureLeft { get; init; } = -80;

    public double SeizureRight { get; init; }

    public double TransientsPerMinute { get; init; }
}

internal sealed class SlowSignals
{
    private const double BreathingFollowsSeconds = 15, SeizureRiseSeconds = 1;

    private readonly SlowSettings settings;
    private readonly double step;
    private readonly SplitMix64 random;
    private readonly Rhythm skin;
    private readonly (double Offset, double Drift, double Skin, double Vertex, double Seizure, double Occipital)[] sites;
    private double hypocapnia, seizure, seizureFor;

    public SlowSignals(SlowSettings settings, IReadOnlyList<string> leads, double rateHz, ulong seed)
    {
        (this.settings, step, random) = (settings, 1 / rateHz, new SplitMix64(~seed));
        skin = new Rhythm(random, 0.15, rateHz, widthHz: 0.05);
        sites = [.. leads.Select(lead => (Place: Scalp.Place(lead) ?? (0, 1), Site: LeadNames.Site(lead))).Select(lead => (
            settings.Offset * ((2 * random.Uniform()) - 1), settings.DriftPerHour / 3600 * ((2 * random.Uniform()) - 1),
            lead.Site == LeadNames.Site(settings.SkinLead ?? "") ? 1.0 : 0,
            1 - (0.8 * double.Hypot(lead.Place.X, lead.Place.Y)), lead.Place.X < -0.62 ? settings.SeizureLeft : lead.Place.X > 0.62 ? settings.SeizureRight : 0,
            lead.Site[0] == 'O' ? 1 : lead.Site[0] == 'P' ? 0.4 : 0))];
    }

    /// <summary>End-tidal CO2, in kPa.</summary>
    public double Co2 => 5.3 - (2.5 * hypocapnia);

    /// <summary>The transients planted so far: when each began, how long it lasted, and its depth.</summary>
    public List<(double Time, double Seconds, double Microvolts)> Transients { get; } = [];

    /// <summary>As an amplifier's offset reset does: each lead is 0 at this moment.</summary>
    public void ResetOffsets(double time)
    {
        foreach (ref var site in sites.AsSpan()) site.Offset = -site.Drift * time;
    }

    internal void AddNext(double time, Exposure now, Span<double> microvolts)
    {
        hypocapnia += ((now.Hyperventilation ? 1 : 0) - hypocapnia) * step / BreathingFollowsSeconds;
        seizureFor = now.Seizure ? seizureFor + step : 0;
        seizure += ((!now.Seizure ? 0 : seizureFor < 1.5 ? -0.3 : 1) - seizure) * step / SeizureRiseSeconds;
        var (sweat, transient) = (time >= settings.SkinFromSeconds ? settings.Skin * skin.Next() : 0, Transient(time));
        for (var lead = 0; lead < sites.Length; lead++)
        {
            var site = sites[lead];
            microvolts[lead] += site.Offset + (site.Drift * time) + (site.Skin * sweat) + (site.Vertex * settings.Hyperventilation * hypocapnia)
                + (site.Seizure * seizure) + (site.Occipital * transient);
        }
    }

    // A half sine of 200 to 700 µV and 1 to 5 s, with a burst of delta on it.
    private double Transient(double time)
    {
        var (start, seconds, depth) = Transients.Count > 0 ? Transients[^1] : (0, 0, 0);
        if (time > start + seconds + 5 && random.Uniform() < settings.TransientsPerMinute / 60 * step)
            Transients.Add((time, 1 + (4 * random.Uniform()), 200 + (500 * random.Uniform())));
        return time < start + seconds ? Math.Sin(Math.PI * (time - start) / seconds) * ((0.1 * depth * Math.Sin(Math.Tau * 3 * time)) - depth) : 0;
    }
}
