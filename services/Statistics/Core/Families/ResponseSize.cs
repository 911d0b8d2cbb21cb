using System.Numerics;
using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Signals;
using Lims.Statistics.Core.Evoked;

namespace Lims.Statistics.Core.Families;

/// <summary>
/// Measures a response in its leading family, at the lead and moment where it is clearest. That place is picked from many, so the interval is
/// widened by Bonferroni's rule until it holds at all of them at once.
/// </summary>
internal static class ResponseSize
{
    private const double Miss = 0.05;

    /// <summary>No trial is rejected for these families, so this share at each end is trimmed from a mean in µV.</summary>
    private const double Trimmed = 0.1;

    private readonly record struct Estimate(double Mean, double Error, int Degrees)
    {
        public double Clarity => Error > 0 ? Math.Abs(Mean) / Error : 0;
    }

    public static ResponseSized Of(EvokedProtocol protocol, ComparisonFamilies tested) => tested.Test.Leading switch
    {
        Family.Waveform => OfWaveform(protocol, tested),
        Family.Power => OfPower(protocol, tested),
        _ => OfRecurrence(protocol, tested.Comparison, tested.Recurrence!),
    };

    private static ResponseSized OfWaveform(EvokedProtocol protocol, ComparisonFamilies tested)
    {
        var places = Places(tested, tested.Features.IsSlow, (lead, atom) => Amplitude(tested.Contrasts.Differences(lead, atom)));
        var (lead, atom, size) = places.MaxBy(place => place.Size.Clarity);

        // The phase is estimated too, so the bound is Hotelling's for two dimensions.
        var degrees = Math.Max(size.Degrees, 2);
        var reach = size.Error * Math.Sqrt(degrees * (Math.Pow(Miss / places.Length, -2.0 / (degrees - 1)) - 1));
        var (low, high) = (Math.Max(0, size.Mean - reach), size.Mean + reach);
        return new(tested.Comparison, Family.Waveform, protocol.Leads[lead], 1000 * atom.CentreSeconds, size.Mean, low, high) { Hz = atom.Hz };
    }

    private static ResponseSized OfPower(EvokedProtocol protocol, ComparisonFamilies tested)
    {
        var places = Places(tested, _ => true, (lead, atom) => MeanOf(tested.Contrasts.LogRatios(lead, atom)));
        var (lead, atom, size) = places.MaxBy(place => place.Size.Clarity);
        var reach = Reach(size, places.Length);
        var (low, high) = (WaveContrasts.Percent(size.Mean - reach), WaveContrasts.Percent(size.Mean + reach));
        return new(tested.Comparison, Family.Power, protocol.Leads[lead], 1000 * atom.CentreSeconds, WaveContrasts.Percent(size.Mean), low, high)
        {
            Hz = atom.Hz,
        };
    }

    private static ResponseSized OfRecurrence(EvokedProtocol protocol, Comparison comparison, RecurrenceEvidence evidence)
    {
        var rule = protocol.Rule;
        var places = (
            from test in Enumerable.Range(0, evidence.Deciding.Length)
            where evidence.Deciding[test]
            from point in Enumerable.Range(0, rule.Points)
            select (Test: test, Point: point, Size: MeanOf(evidence.Differences.Row(test, point).ToArray()))).ToList();
        var best = places.MaxBy(place => place.Size.Clarity);
        var (condition, lead) = Math.DivRem(best.Test, protocol.Leads.Count);
        var control = evidence.Curves!.Row(condition, lead, (int)Curve.Control)[rule.FirstPoint - protocol.Recurrence.EarliestPoint + best.Point];
        double Percent(double difference) => 100 * difference / Math.Max(control, 1e-6);

        var (mean, reach, latency) = (best.Size.Mean, Reach(best.Size, places.Count), 1000 * (rule.FirstPoint + best.Point) / protocol.Conditioning.RateHz);
        return new(comparison, Family.Recurrence, protocol.Leads[lead], latency, Percent(mean), Percent(mean - reach), Percent(mean + reach))
        {
            Condition = rule.Conditions[condition],
        };
    }

    private static (int Lead, Atom Atom, Estimate Size)[] Places(ComparisonFamilies tested, Func<int, bool> counts, Func<int, int, Estimate> measure)
    {
        var (atoms, leads) = (Enumerable.Range(0, tested.Features.Atoms.Count).Where(counts).ToList(), tested.Contrasts.Leads);
        return AllCores.Map(atoms.Count * leads, at => (at % leads, tested.Features.Atoms[atoms[at / leads]], measure(at % leads, atoms[at / leads])));
    }

    private static double Reach(Estimate size, int places) => size.Error * Math.Sqrt(PairedT.CriticalTSquared(Miss / places, Math.Max(size.Degrees, 2)));

    private static Estimate Amplitude(Complex[] differences)
    {
        double TrimmedPart(Func<Complex, double> part) => MeanOf([.. differences.Select(part)], Trimmed).Mean;
        var turn = Complex.FromPolarCoordinates(1, -Math.Atan2(TrimmedPart(value => value.Imaginary), TrimmedPart(value => value.Real)));
        var along = MeanOf([.. differences.Select(value => (value * turn).Real)], Trimmed);
        return along with { Mean = Math.Max(0, along.Mean) };
    }

    /// <summary>A trimmed mean, with Tukey and McLaughlin's standard error from the winsorised spread.</summary>
    private static Estimate MeanOf(double[] values, double trimmed = 0)
    {
        var cut = (int)(trimmed * values.Length);
        if (cut > 0) Array.Sort(values);
        var (kept, mean) = (values.Length - (2 * cut), Sums.Mean(values.AsSpan(cut..^cut)));
        values.AsSpan(..cut).Fill(values[cut]);
        values.AsSpan(^cut..).Fill(values[^(cut + 1)]);
        var centre = Sums.Mean(values);
        foreach (ref var value in values.AsSpan()) value -= centre;
        return new(mean, Math.Sqrt(Sums.Dot(values, values) / (kept * (kept - 1.0))), kept - 1);
    }
}
