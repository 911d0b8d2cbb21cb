using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Contracts.Trail;
using Lims.Reporting.Core.Figures;
using Lims.Reporting.Core.Pages;
using Lims.Reporting.Core.Results;
using Lims.Reporting.Core.Studies;
using Lims.Signals;
using OxyPlot;

namespace Lims.Reporting.Core.Erp;

internal static class ErpReport
{
    public static Html Body(ReportPage page, AnalysisHistory history, CointegrationResult found, ErpProtocol protocol, IBlobs? blobs)
    {
        var simulated = history.Recording.Signals.Simulated;
        var map = ScalpMap.Of("Cointegration factor", found.Leads.Zip(found.Factors), 0, Math.Max(0.1, found.Factors.Max()), ScalpMap.Sequential, "Factor");
        var (average, test) = (protocol.Average, protocol.Cointegration);
        var hasEog = average.EogLeads.Any(lead => LeadNames.TryFind(history.Recording.Signals.Channels, lead) is not null);
        var inEog = hasEog ? $" or {average.LargestEogMicrovolts} µV in the EOG" : " (the recording has no EOG)";
        return Html.Of($"""
            <p>{Exposure(history)}</p>
            <p class="note">One recording describes; whether exposure changes the factor is tested over the study.
            The factor depends strongly on the number of trials averaged, here {found.Trials}, and on the rate, here {average.RateHz} Hz.</p>
            {(found.Checks is { } checks ? Checks(page, checks, simulated) : Html.Empty)}
            <h2>Orders and factors</h2>
            {Html.Table(["Lead", "KPSS of the series and its differences", "Order", "Factor"], found.Leads.Select((lead, i) => new object[]
            {
                lead, string.Join(", ", found.Kpss[i].Select(value => $"{value:0.000}")), found.Orders[i]?.ToString() ?? "none", $"{found.Factors[i]:0.000}",
            }))}
            {page.Place(new("Cointegration factors", "The share of the other leads that are cointegrated with each lead.",
                Figure.Grid([map], 1, ScalpMap.Width, ScalpMap.Height, simulated)))}
            <h2>Pairs</h2>
            {Html.Table(["", .. found.Leads],
                found.Leads.Select((lead, i) => (object[])[lead, .. found.Matrix[i].Select((cell, j) => i == j ? "" : cell == 1 ? "●" : "·")]))}
            <p class="note">● marks a row's lead whose residual on the column's lead has a lower order.</p>
            <h2>The average</h2>
            {(blobs is null ? Html.Empty : page.Place(Averages(history, protocol, blobs)))}
            {LostTrials.Of(history)}
            {DigitSpanScore.Section(history)}
            <h2>Methods</h2>
            <p>The EEG at {Words.List(protocol.Leads, most: 256)} was resampled to {average.RateHz} Hz
            and band-passed at {average.BandPassHz[0]}–{average.BandPassHz[1]} Hz
            (Butterworth of order {average.FilterOrder}, forward and backward). Epochs from {average.FromSeconds} to {average.ToSeconds} s around each
            '{history.Own.Latest<BlockFound>()!.Block}', less their mean before it, were rejected beyond {average.LargestMicrovolts} µV in the EEG{inEog},
            and the other {found.Trials} were averaged. A series' order was the number of differences, {test.HighestOrder} at most,
            after which the KPSS statistic was at most {test.CriticalValue}
            (constant and trend, Bartlett window, lag ⌊{test.LagFactor} (N/100)<sup>1/4</sup>⌋).
            Two leads of equal order above 0 were cointegrated if the residual of one on the other had a lower order.</p>
            """);
    }

    private static string Exposure(AnalysisHistory history) => StudyEntries.Exposure(history) switch
    {
        null when history.About.Session is not null => "The exposure is blind, or has several levels; see the session below.",
        null => "The exposure is not on record; an import states it with --condition.",
        StudyEntry.Unexposed => "The exposure was off.",
        var exposure => history.OfSession.Latest<AllocationRevealed>()?.Presented.Select(block => block.Dose).OfType<Dose>().FirstOrDefault() is { } dose
            ? $"The exposure was {dose.Level} at {dose.FrequencyHz / 1e6:0.######} MHz."
            : $"The exposure was {exposure}.",
    };

    private static Html Checks(ReportPage page, FactorsChecked checks, bool simulated)
    {
        var steps = checks.Steps.Select(step => new DataPoint(step.Trials, step.Factors.Average())).ToList();
        var top = Math.Max(0.01, 1.15 * Math.Max(steps.Max(step => step.Y), checks.Shifted ?? 0));
        var plot = Plots.New().X("Trials averaged", 0, steps[^1].X + 2).Y("Aggregate factor", 0, top)
            .Line(steps, Plots.Blue).Dots(steps, Plots.Blue, 2.5, "At the cues");
        if (checks.Shifted is { } shifted) plot.Dots([new(checks.ShiftedTrials, shifted)], Plots.Vermilion, 4, "Shifted cues", MarkerType.Square);
        var figure = new Figure("The factor by the number of trials", "From the first so many.", Figure.Grid([plot], 1, 470, 260, simulated));
        return Html.Of($"<h2>What the factor is worth</h2><p>{checks.Sentence()}</p>{page.Place(figure)}");
    }

    private static Figure Averages(AnalysisHistory history, ErpProtocol protocol, IBlobs blobs)
    {
        var (averaged, settings) = (history.Own.Latest<ErpAveraged>()!, protocol.Average);
        var (values, errors) = (blobs.ReadArray(averaged.Averages), averaged.Errors is { } stored ? blobs.ReadArray(stored) : null);
        List<DataPoint> Curve(int lead, double reach) => [.. Enumerable.Range(0, values.Shape[1]).Where(i => reach == 0 || i % 4 == 0).Select(
            i => new DataPoint(1000 * (settings.FromSeconds + (i / settings.RateHz)), values.Row(lead)[i] + (reach * (errors?.Row(lead)[i] ?? 0))))];
        var (from, to) = Plots.Around(protocol.Leads.SelectMany((_, lead) => Curve(lead, -2).Concat(Curve(lead, 2))).Select(point => point.Y));
        PlotModel Plot(int lead) => Plots.New(protocol.Leads[lead], left: 52)
            .X("Time after the cue (ms)", 1000 * settings.FromSeconds, 1000 * settings.ToSeconds).Y("µV", from, to).Level(0).Moment(0)
            .Band(Curve(lead, -2), Curve(lead, 2), Plots.Blue).Named("mean").Line(Curve(lead, 0), Plots.Blue, thickness: 1).Named("mean");

        const double Width = 188, Height = 160;
        var panels = ScalpMap.Rows(protocol.Leads, mostInRow: 5).SelectMany((leads, row) => leads.Select(
            (lead, place) => (Plot(lead), new OxyRect((place + ((5 - leads.Length) / 2.0)) * Width, row * Height, Width, Height))));
        var band = errors is null ? "" : ", in a band of two standard errors to either side";
        return new(
            "The event-related potential",
            $"The mean of {averaged.Trials.Count} trials{band}. The panels lie as the leads do, with the nose up; the dashed line is the cue.",
            Figure.Draw([.. panels], history.Recording.Signals.Simulated));
    }
}
