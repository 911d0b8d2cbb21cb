using Lims.Contracts.Events;
using Lims.Signals;

namespace Lims.Simulators.Heads;

/// <summary>The voltage at each lead, sample by sample, in answer to what the head is exposed to.</summary>
internal sealed class Head
{
    private readonly HeadSettings settings;
    private readonly double rateHz;
    private readonly SplitMix64 random;
    private readonly Rhythm alpha;
    private readonly Site[] sites;
    private readonly double spikeKeeps;
    private readonly double highPassFollows;
    private Exposure before;
    private long sample;
    private double spike;
    private double fieldOnAt = double.NegativeInfinity;
    private double soundOnAt = double.NegativeInfinity;
    private double blinkAt = double.NegativeInfinity;
    private double responsePhase;

    /// <summary>How much of each source a lead sees.</summary>
    private sealed record Site(PinkNoise Noise, double Alpha, double Blink, double Auditory, double Apparatus)
    {
        public double Baseline { get; set; }
    }

    public Head(HeadSettings settings, IReadOnlyList<string> leads, double rateHz)
    {
        (this.settings, this.rateHz, random) = (settings, rateHz, new SplitMix64(settings.Seed));
        alpha = new Rhythm(random, 9.5 + random.Uniform(), rateHz);
        sites = [.. leads.Select(LeadNames.Site).Select(site => new Site(
            new PinkNoise(random, rateHz),
            Alpha: site[0] switch { 'O' => 1, 'P' => 0.7, 'C' => 0.4, _ => 0.2 },
            Blink: site.StartsWith("FP", StringComparison.Ordinal) || site.Contains("EOG") ? 1 : site[0] == 'F' ? 0.4 : 0.1,
            Auditory: site[0] is 'C' or 'F' ? 1 : 0.5,
            Apparatus: 0.6 + (0.4 * random.Uniform())))];
        Slow = settings.Slow is { } slow ? new SlowSignals(slow, leads, rateHz, settings.Seed) : null;
        spikeKeeps = Math.Exp(-1 / (settings.SpikeDecaySeconds * rateHz));
        highPassFollows = 1 - Math.Exp(-Math.Tau * settings.HighPassHz / rateHz);
    }

    public SlowSignals? Slow { get; }

    /// <summary>Adds the next sample of each lead to <paramref name="microvolts"/>, which may already hold a recording that is played back.</summary>
    public void AddNext(Exposure now, Span<double> microvolts)
    {
        var time = sample++ / rateHz;
        React(now, time);
        Slow?.AddNext(time, now, microvolts);
        var apparatus = spike + (now.Field ? settings.Pickup * Math.Sin(Math.Tau * settings.PickupHz * (time - fieldOnAt)) : 0);
        var rhythm = settings.Alpha * alpha.Next() * AlphaLeft(time - fieldOnAt);
        var blink = 150 * Bump(time - blinkAt, 0, 0.3);
        var auditory = settings.AuditoryResponse * ((0.8 * Bump(time - soundOnAt, 0.13, 0.27)) - Bump(time - soundOnAt, 0.06, 0.14));
        var response = time - fieldOnAt < 1 ? settings.FieldResponse * Bump(time - fieldOnAt, 0.2, 0.45) * Carrier(time) : 0;
        if (now.Radio) response += settings.FieldResponse / 4 * Bump(time - soundOnAt, 0.1, 0.9);
        for (var lead = 0; lead < sites.Length; lead++)
        {
            var site = sites[lead];
            var raw = (settings.Background * site.Noise.Next()) + (site.Alpha * rhythm) + (site.Blink * blink) + (site.Auditory * auditory)
                + response + (site.Apparatus * apparatus);
            microvolts[lead] += raw - site.Baseline;
            site.Baseline += highPassFollows * (raw - site.Baseline);
        }
    }

    private static double Bump(double time, double from, double to) =>
        time > from && time < to ? Math.Pow(Math.Sin(Math.PI * (time - from) / (to - from)), 2) : 0;

    private double Carrier(double time) => settings.ResponseKind switch
    {
        ResponseKind.Burst => Math.Sin((Math.Tau * 6 * time) + responsePhase),
        ResponseKind.Wave => Math.Sin(Math.Tau * ResponseShapes.WaveHz * (time - fieldOnAt - 0.2)),
        _ => 0,
    };

    private double AlphaLeft(double sinceField) => settings.ResponseKind == ResponseKind.AlphaDrop
        ? 1 - (Math.Min(1, settings.FieldResponse / 100) * Math.Min(1, 2 * Bump(sinceField, 0.15, 0.75)))
        : 1;

    private void React(Exposure now, double time)
    {
        spike = spike is > -1e-9 and < 1e-9 ? 0 : spike * spikeKeeps;
        if (now.Field != before.Field) spike += now.Field ? settings.Spike : -settings.Spike;
        if (now.Field && !before.Field) (fieldOnAt, responsePhase) = (time, Math.Tau * random.Uniform());
        if (now.Sound && !before.Sound) soundOnAt = time;
        if (random.Uniform() < settings.BlinksPerMinute / 60 / rateHz) blinkAt = time;
        before = now;
    }
}
