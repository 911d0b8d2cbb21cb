using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Reporting.Core.Figures;
using Lims.Signals;
using OxyPlot;
using OxyPlot.Axes;

namespace Lims.Reporting.Core.Studies;

internal static class PeopleFigures
{
    private const int MostLines = 400, MostPanels = 12;

    public static Figure FieldAndSham(List<StudyEntry> entries, IReadOnlyList<PeopleTest> tests, bool simulated)
    {
        var cells = entries.SelectMany(entry => entry.Detail!.Scores, (entry, block) => (entry.Subject, Block: block))
            .ToLookup(one => (one.Block.Strength, one.Block.Stimulus));
        var plots = tests.Take(MostPanels).Select(test =>
        {
            var people = cells[(test.Strength, test.Stimulus)].GroupBy(one => one.Subject, one => one.Block)
                .Select(own => (own.Average(EvidenceScores.Sham), own.Average(EvidenceScores.Field)));
            var title = test.Strength == Contracts.Events.FieldAndSham.NotStated ? test.Stimulus.Name() : $"{test.Strength}, {test.Stimulus.Name()}";
            return Pairs(title, ["Sham", "Field"], [.. people]).Y("Score", -4, 4).Level(EvidenceScores.Of(0.05));
        });
        var caption = "A line joins one person's normal scores; higher is more evidence of a response, and the dotted line is an uncorrected p of 0.05."
            + (tests.Count > MostPanels ? $" Only the first {MostPanels} tests are shown." : "");
        return new("Each person's field and sham", caption, Figure.Grid([.. plots], 4, 235, 270, simulated));
    }

    public static Figure OffAndExposed(List<StudyEntry> entries, bool simulated)
    {
        var (equal, unequal) = EqualTrials.Of(entries);
        var people = from person in equal.GroupBy(entry => entry.Subject)
                     let byExposure = person.ToLookup(entry => entry.Exposure == StudyEntry.Unexposed, entry => entry.Factors!.Average())
                     where byExposure.Count == 2 && !unequal.Contains(person.Key)
                     select ((double?)byExposure[true].Average(), byExposure[false].Average());
        var plot = Pairs(null, ["Off", "Exposed"], [.. people])
            .Y("Aggregate cointegration factor", 0, 0.02 + (1.05 * equal.Max(entry => entry.Factors!.Average())));
        return new("Each person off and exposed", "A line joins one person's visits, at equal numbers of trials.", Figure.Grid([plot], 1, 320, 300, simulated));
    }

    public static Figure ByStrength(IReadOnlyList<PeopleTest> tests, bool simulated)
    {
        var strengths = tests.Select(test => test.Strength).Distinct().ToList();
        var (from, to) = Plots.Around(tests.SelectMany(test => new[] { 0, test.Low ?? test.Gain, test.High ?? test.Gain }));
        var plot = Plots.New().With(AxisPosition.Bottom, "Strength", Plots.Categories(strengths)).Y("Gain", from, to).Level(0);
        foreach (var (index, same) in tests.GroupBy(test => test.Stimulus).OrderBy(same => same.Key).Index())
        {
            var (colour, shape, shift) = index == 0 ? (Plots.Vermilion, MarkerType.Circle, -0.08) : (Plots.Blue, MarkerType.Square, 0.08);
            DataPoint At(PeopleTest test, double? gain) => new(strengths.IndexOf(test.Strength) + shift, gain ?? test.Gain);
            plot.Line(same.SelectMany(test => new[] { At(test, test.Low), At(test, test.High), DataPoint.Undefined }), colour)
                .Dots(same.Select(test => At(test, test.Gain)), colour, 4, same.Key.Name(), shape);
        }
        var width = Math.Clamp(200 + (130 * strengths.Count), 380, 940);
        return new(
            "The gain by strength", "The field's score less the sham's: the mean over people, with its uncorrected 95% interval.",
            Figure.Grid([plot], 1, width, 280, simulated));
    }

    // Of thousands, a line that another would cover is not drawn.
    private static PlotModel Pairs(string? title, string[] sides, List<(double? Before, double After)> people)
    {
        var step = (people.Max(person => person.After) - people.Min(person => person.After) + 1e-9) / 30;
        var shown = people.Count <= MostLines ? people : [.. people.DistinctBy(one => (Math.Round((one.Before ?? 0) / step), Math.Round(one.After / step)))];
        var paired = shown.FindAll(person => person.Before is not null);
        var lines = paired.SelectMany(person => new DataPoint[] { new(0, person.Before!.Value), new(1, person.After), DataPoint.Undefined });
        return Plots.New(title, left: 56, bottom: 26).With(AxisPosition.Bottom, null, Plots.Categories(sides))
            .Line(lines, OxyColor.FromAColor(130, Plots.Grey), thickness: 0.9)
            .Dots(paired.Select(person => new DataPoint(0, person.Before!.Value)), Plots.Blue, 3)
            .Dots(shown.Select(person => new DataPoint(1, person.After)), Plots.Vermilion, 3);
    }
}
