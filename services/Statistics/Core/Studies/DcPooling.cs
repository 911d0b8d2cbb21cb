using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Signals;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;

namespace Lims.Statistics.Core.Studies;

/// <summary>A DC-EEG study. Each person counts once: their recordings are averaged first, by the repeats that each holds.</summary>
internal static class DcPooling
{
    private const string Seizure = "seizure";

    public static StudyAnalyzed Run(DcProtocol protocol, IReadOnlyList<StudyEntry> entries)
    {
        var people = entries.GroupBy(entry => entry.Subject, entry => entry.Dc!).ToList();
        var shifts = people.ConvertAll(ShiftsOf);
        var sided = people.ConvertAll(person => person.SelectMany(dc => dc.Seizures).Where(seizure => seizure.Side != Side.Undetermined).ToList());
        var found = new DcStudy(
            Group(shifts.SelectMany(own => own)),
            Group(shifts.SelectMany(own => GradientsOf(own, protocol))),
            Group(sided.SelectMany(CourseOf)),
            Agreement([.. people.Select(person => person.SelectMany(dc => dc.Seizures).Where(seizure => seizure.Known is not null).ToList())]));
        string[] notes = ["The intervals hold for each lead alone, and are not corrected. These results describe, and give no diagnosis."];
        return new(Summary(entries, people.Count, found), notes, null, null) { Dc = found };
    }

    public static PeopleResult OverPeople(DcProtocol protocol, IReadOnlyList<StudyEntry> entries) =>
        new(entries.DistinctBy(entry => entry.Subject).Count(), null, Run(protocol, entries).Summary);

    private static List<Value> ShiftsOf(IEnumerable<DcEntry> person) =>
    [
        .. from manoeuvre in person.SelectMany(dc => dc.Manoeuvres)
           from lead in manoeuvre.Leads.Zip(manoeuvre.Microvolts)
           group (Name: lead.First, Mean: lead.Second, manoeuvre.Repeats) by (manoeuvre.Marker, Site: LeadNames.Site(lead.First)) into same
           select new Value(same.Key.Marker, same.First().Name, same.Sum(one => one.Mean * one.Repeats) / same.Sum(one => one.Repeats)),
    ];

    /// <summary>Between fixed places, since the steepest pair of each person would add up noise.</summary>
    private static IEnumerable<Value> GradientsOf(List<Value> shifts, DcProtocol protocol)
    {
        var (sides, radius) = (protocol.Lateralisation, protocol.Shifts.HeadRadiusCm);
        var temporal = sides.Left.Concat(sides.Right).Select(LeadNames.Site).ToHashSet();
        return from vertex in shifts
               where LeadNames.Site(vertex.Of) == LeadNames.Site(sides.Vertex) && Scalp.Place(vertex.Of) is not null
               from lead in shifts
               where lead.Marker == vertex.Marker && temporal.Contains(LeadNames.Site(lead.Of)) && Scalp.Place(lead.Of) is not null
               let cm = radius * Scalp.Arc(Scalp.Place(vertex.Of)!.Value, Scalp.Place(lead.Of)!.Value)
               where cm > 0
               group (vertex.Size - lead.Size) / cm by vertex.Marker into same
               select new Value(same.Key, $"{sides.Vertex} less the temporal leads (µV/cm)", same.Average());
    }

    private static IEnumerable<Value> CourseOf(List<SeizureSide> seizures)
    {
        (string What, double? Mean)[] means =
        [
            ("shift (µV)", seizures.Average(seizure => (double?)seizure.Microvolts)),
            ("onset (s)", seizures.Average(seizure => seizure.Course?.OnsetSeconds)),
            ("positive phase (µV)", seizures.Average(seizure => seizure.Course?.PositiveMicrovolts)),
        ];
        return means.Where(one => one.Mean is not null).Select(one => new Value(Seizure, one.What, one.Mean!.Value));
    }

    private static List<GroupValue> Group(IEnumerable<Value> values) => [.. values.GroupBy(value => (value.Marker, LeadNames.Site(value.Of))).Select(same =>
    {
        var (people, (mean, sd)) = (same.Count(), same.Select(value => value.Size).MeanStandardDeviation());
        double? half = people > 1 ? StudentT.InvCDF(0, 1, people - 1, 0.975) * sd / Math.Sqrt(people) : null;
        return new GroupValue(same.Key.Marker, same.First().Of, people, mean, mean - half, mean + half);
    })];

    private static SideAgreement? Agreement(List<List<SeizureSide>> people)
    {
        static int Score(SeizureSide seizure) => seizure.Side == Side.Undetermined ? 0 : seizure.Side == seizure.Known ? 1 : -1;
        var scores = people.SelectMany(person => person.Select(Score)).ToList();
        var (right, wrong) = (people.Count(person => person.Sum(Score) > 0), people.Count(person => person.Sum(Score) < 0));
        double? p = right + wrong == 0 ? null : 1 - Binomial.CDF(0.5, right + wrong, right - 1);
        return scores.Count == 0 ? null : new(scores.Count, scores.Count(score => score > 0), scores.Count(score => score < 0), right, wrong, p);
    }

    private static string Summary(IReadOnlyList<StudyEntry> entries, int people, DcStudy found)
    {
        var manoeuvres = entries.SelectMany(entry => entry.Dc!.Manoeuvres).ToList();
        var (seizures, transients) = (entries.Sum(entry => entry.Dc!.Seizures.Count), entries.Sum(entry => entry.Dc!.Transients));
        var counted = $"In {Words.People(people)}, {manoeuvres.Sum(one => one.Found)} of {Words.Count(manoeuvres.Sum(one => one.Repeats), "manoeuvre")} "
            + $"were shown to give a shift; {Words.Count(seizures, Seizure)} and {Words.Count(transients, "slow transient")} were measured.";
        return found.Sides is not { } sides ? counted : $"{counted} Of {Words.Count(sides.Seizures, Seizure)} with a known side, the shift named it in "
            + $"{sides.Right}, and the other in {sides.Wrong}. It was right for {sides.PeopleRight} of {Words.People(sides.PeopleRight + sides.PeopleWrong)}"
            + (sides.P is { } p ? $" (p = {Words.P(p)} by guessing)." : ".");
    }

    /// <summary>Of one person.</summary>
    private sealed record Value(string Marker, string Of, double Size);
}
