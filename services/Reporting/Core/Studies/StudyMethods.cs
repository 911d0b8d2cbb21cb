using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Reporting.Core.Pages;

namespace Lims.Reporting.Core.Studies;

/// <summary>The methods section of a study's report.</summary>
internal static class StudyMethods
{
    public static Html Of(Protocol protocol, StudyPlan? plan) => Html.Of($"""
        <h2>Methods</h2>
        <p>{(plan is null ? Unplanned : Planned(plan))}
        A later retraction, exclusion or analysis enters only the second result. Withdrawal of consent removes a person from both.
        Recordings that share samples count once, and simulated ones are not pooled with real ones.</p>
        <p>{Test(protocol)}</p>
        """);

    private static Html Unplanned => Html.Of($"The primary result takes the first analysis of each recording that did not fail.");

    private static Html Counted => Html.Of($"""
        A person responded if any of their field blocks was significant by the calibrated recurrence test, after Holm's correction within the person.
        The number of responders was set against the binomial distribution of false alarms.
        """);

    private static Html Described => Html.Of($"""
        A person's repeats of a manoeuvre were averaged, whether or not each passed its own test, and then the people. Intervals are Student's.
        A gradient is the shift at the vertex less that at a temporal lead, over their distance on a spherical head.
        The known side of a seizure is the one that its marker or its recording's condition names.
        """);

    private static Html Test(Protocol protocol) => protocol switch
    {
        EvokedProtocol { Verdict: not null } evoked => OverPeople(evoked),
        ErpProtocol erp => Paired(erp),
        DcProtocol => Described,
        _ => Counted,
    };

    private static Html Planned(StudyPlan plan) => Html.Of($"""
        The primary result takes the first {plan.People} people to have {Words.Count(plan.Visits, "usable recording")} analysed as planned.
        {(plan.BlindReview ? "Trials and leads were to be reviewed blind before any result existed." : "")}
        {(plan.Looks.Count > 0 ? $"An alpha of {plan.Alpha} was divided among the looks by Bonferroni's rule." : $"The threshold was {plan.Alpha}.")}
        """);

    private static Html OverPeople(EvokedProtocol protocol) => Html.Of($"""
        Each block of {Words.List(protocol.Leads, most: 256)} had one permutation p for each stimulus, over waveform, power and recurrence
        ({protocol.Permutation.Flips:N0} sign flips). A person's gain was the normal score of the field's p less that of the sham's, or less 0 without a sham,
        averaged over their recordings. For each strength and stimulus, the gains were tested one-sidedly by flipping their signs: in all patterns for
        up to 16 people, and otherwise in 99,999 drawn ones (9,999 for over 200 people). Holm's correction ran over all those tests.
        Where the order of the blocks was not drawn, a drift of the EEG over the session could pass for a gain.
        Prevalence follows Ince et al. (2021), from the people who were significant at {protocol.Permutation.Alpha} by their own verdict, with a
        Clopper-Pearson interval; its upper bound assumes a power of {Words.Percent(protocol.Verdict!.Sensitivity.Power)}.
        The trend is the slope of the gain on the rank of the strength, under sign flips within people or permutation between them.
        Agreement is ICC(1,1) of the gains. Intervals of the mean gain are Student's.
        """);

    private static Html Paired(ErpProtocol protocol) => Html.Of($"""
        The aggregate cointegration factor of the average at {protocol.Average.RateHz} Hz was compared within each person, exposed less off, by a paired t-test.
        The factor depends strongly on the number of trials averaged and on the rate, so each person's visits were compared on their first trials,
        at the largest number that all of them had. The order of the visits was allowed for as in a two-period crossover trial.
        {(protocol.Cointegration.Checks is { } checks ? $"Equivalence within {checks.EquivalenceMargin} was tested by two one-sided t-tests." : "")}
        """);
}
