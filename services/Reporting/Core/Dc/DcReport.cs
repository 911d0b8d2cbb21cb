using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Contracts.Trail;
using Lims.Reporting.Core.Pages;
using Lims.Reporting.Core.Results;
using Lims.Signals;

namespace Lims.Reporting.Core.Dc;

internal static class DcReport
{
    private const int MostMaps = 12;

    public static Html Body(ReportPage page, AnalysisHistory history, DcResult found, DcProtocol protocol, IBlobs? blobs)
    {
        var analysed = history.Own.Latest<DcAnalyzed>()!;
        var figures = blobs is null ? null : new DcFigures(found, analysed, protocol, blobs, history.Recording.Signals);
        Html Place(Func<DcFigures, Figures.Figure> draw) => figures is null ? Html.Empty : page.Place(draw(figures));
        Html Shift(ShiftMeasured shift, int index) => Html.Of($"""
            <p>{shift.Sentence()} {Steepest(shift)}
            {Flagged(shift, found.Contact)}</p>
            {(index < MostMaps && shift.Leads.Any(lead => Scalp.Place(lead.Lead) is not null) ? Place(f => f.Map(shift)) : Html.Empty)}
            <details><summary>Each lead</summary>{EachLead(shift)}</details>
            """);

        return Html.Of($"""
            <h2>Traces</h2>
            {analysed.Views.Select(view => Place(f => f.Traces(view)))}
            <h2>Offset and drift</h2>
            {Html.Table(["Lead", "Offset (µV)", "Drift (µV/h)", "Slope taken out (µV/h)"], found.Channels.Select(lead =>
                new[] { lead.Name, $"{lead.Offset:#,0.0}", $"{lead.DriftPerHour:#,0.0}", $"{lead.DriftRemovedPerHour:#,0.0}" }))}
            {Sentences([.. found.Resets, .. found.Saturation])}
            <h2>Contact</h2>
            {(analysed.Contact is { } powers ? Place(f => f.Contact(powers)) : Html.Of($"<p>The recording is shorter than the monitor's window.</p>"))}
            {Sentences(found.Contact)}
            {Section("Shifts", found.Shifts.Select(Shift))}
            {Section("Repeated manoeuvres",
                history.Own.All<ManoeuvresAveraged>().Select(one => Place(f => f.Repeats(one)))
                    .Concat(found.Averages.Where(mean => mean.Repeats > 1).Select(Means)))}
            {Section("Seizures", found.Seizures.Select(seizure => Html.Of($"<p>{seizure.Sentence()}</p>")))}
            {Section("Slow transients", found.Transients.Count == 0 ? [] : [TransientTable(found.Transients)])}
            {Section("Spectrum", found.Spectrum is { } spectrum ? [Place(f => f.Spectrum(spectrum)), Powers(found, protocol.Spectrum!.BandHz)] : [])}
            {Section("Events that were not measured", found.Skipped.Count == 0 ? [] : [Sentences(found.Skipped)])}
            <h2>Methods</h2>
            <p>{string.Join(' ', Methods(protocol, [.. found.Channels.Select(lead => LeadNames.Site(lead.Name))]))}</p>
            """);
    }

    private static string Steepest(ShiftMeasured shift) => shift is { Gradient: { } steepest, Test: null or { Found: true } }
        ? $"It falls most steeply from {steepest.From} to {steepest.To}, by {steepest.MicrovoltsPerCm:0.0} µV/cm."
        : "";

    private static Html Means(ManoeuvreMean mean) => Html.Of($"""
        <details><summary>The mean of {mean.Repeats} repeats of {mean.Marker}, at each lead</summary>
        {Html.Table(["Lead", "Shift (µV)"], mean.Leads.Zip(mean.Microvolts, (lead, size) => new[] { lead, $"{size:0.0}" }))}</details>
        """);

    private static Html Powers(DcResult found, double[] band) => Html.Of($"""
        <details><summary>Each lead</summary>
        {Html.Table(["Lead", $"Power at {band[0]}–{band[1]} Hz (µV²)"],
            found.Channels.Zip(found.Spectrum!.Powers, (lead, power) => new[] { lead.Name, $"{power:#,0.0}" }))}</details>
        """);

    private static string Flagged(ShiftMeasured shift, IEnumerable<ContactFlagged> flags) =>
        flags.Where(flag => flag.From < shift.Time + shift.Seconds && shift.Time < flag.To).Select(flag => flag.Lead).Distinct().ToList() is [_, ..] leads
            ? $"The contact monitor flagged {Words.List(leads)} in this time, so the shift and gradient there are in doubt."
            : "";

    private static Html Section(string title, IEnumerable<Html> parts) => parts.ToList() is [_, ..] all ? Html.Of($"<h2>{title}</h2>{all}") : Html.Empty;

    private static Html Sentences(IReadOnlyList<IEvent> events) => events.Count == 0 ? Html.Empty : Html.Of($"""
        <details{(events.Count <= 8 ? " open" : "")}><summary>{Words.Count(events.Count, "finding")}</summary>
        <ul>{events.Select(e => Html.Of($"<li>{e.Sentence()}</li>"))}</ul></details>
        """);

    private static Html EachLead(ShiftMeasured shift) => Html.Table(
        ["Lead", "Shift (µV)", "Noise (µV)", $"Correlation with {shift.Auxiliary ?? "an auxiliary channel"}"],
        shift.Leads.Select(lead =>
            new[] { lead.Lead, $"{lead.Amplitude:0.0}", lead.Noise?.ToString("0.0") ?? "–", lead.Correlation?.ToString("0.00") ?? "–" }));

    private static Html TransientTable(IEnumerable<TransientFound> transients) => Html.Table(
        ["Time (s)", "Length (s)", "Size (µV)", "Delta power on it (µV²)", "Around it (µV²)"],
        transients.Select(t => new[] { $"{t.Time:0.0}", $"{t.Seconds:0.0}", $"{t.Amplitude:0}", $"{t.DeltaPower:0}", $"{t.DeltaPowerAround:0}" }));

    private static IEnumerable<string> Methods(DcProtocol protocol, HashSet<string> sites)
    {
        var (shifts, sides, transients) = (protocol.Shifts, protocol.Lateralisation, protocol.Transients);
        bool Has(string lead) => sites.Contains(LeadNames.Site(lead));
        yield return "No high-pass was applied but for the second view of the traces. Steps at offset resets were joined.";
        yield return "A lead's offset is its mean as recorded, and its drift its least-squares slope once joined.";
        yield return $"A line fitted away from events was removed, and the first {protocol.Conditioning.BaselineSeconds} s set to 0.";
        yield return $"The reference was {protocol.Conditioning.Reference ?? "the recording's own"}.";
        yield return $"A shift is the mean over up to {shifts.PeakSeconds} s, where the leads together shift most, "
            + $"less the mean of up to {shifts.BaselineSeconds} s before the event.";
        if (shifts.Alpha is { } alpha)
        {
            yield return "The same choice of latency and lead was made away from events. A shift counted where it passed the rms of those, "
                + $"times Student's t at {alpha} for the number of such stretches that fit without overlap.";
        }
        if (sides.Left.Zip(sides.Right).Where(pair => Has(pair.First) && Has(pair.Second)).ToList() is [_, ..] pairs)
        {
            yield return $"Seizures were measured at {Words.List(pairs.Select(pair => $"{pair.First}/{pair.Second}"))} "
                + $"against {sides.Vertex}, unless saturated.";
            yield return $"A side was named where its shift was negative, and larger than the other's by over {sides.LeastDifferenceMicrovolts} µV "
                + $"and {sides.NoiseRatio} times the noise, which is the rms of the same measure away from events.";
            if (sides.TimeCourse) yield return "Its onset is where means of 1 s passed a third of the shift, to stay there for 3 s.";
        }
        if (transients.Leads.Any(Has))
        {
            yield return $"Slow transients were negative excursions from the running median of {Words.List(transients.Leads.Where(Has))}, "
                + $"of {transients.Microvolts[0]}–{transients.Microvolts[1]} µV and {transients.Seconds[0]}–{transients.Seconds[1]} s "
                + $"(± {Words.Percent(transients.Tolerance)}); the detector has been tried on planted events only.";
        }
    }
}
