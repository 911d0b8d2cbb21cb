using Lims.Contracts.Protocols;
using Lims.Contracts.Trail;

namespace Lims.Contracts.Events;

/// <summary>Who counts in a study's primary result, what stands beside it, and all that a sceptic should know of how it came about.</summary>
/// <param name="Basis">The latest checkpoint's entry and the ends of streams beyond it: the trail as it was known.</param>
/// <param name="Wanted">The protocol that was named in asking.</param>
/// <param name="Plan">The version that was in force when the first result was asked for; null in an exploratory study.</param>
/// <param name="Primary">The analyses of each person, in the order in which the people count.</param>
/// <param name="Second">The analyses as things stand now; null where they are the primary's.</param>
/// <param name="Others">The entries of those two that the request itself does not list.</param>
/// <param name="Caveats">What the headline must say.</param>
public sealed record StudyConduct(
    IReadOnlyList<EventLink> Basis, string? Wanted, RegisteredPlan? Plan, IReadOnlyList<IReadOnlyList<string>> Primary, IReadOnlyList<string>? Second,
    IReadOnlyList<StudyEntry> Others, IReadOnlyList<FlowStep> Flow, IReadOnlyList<Disclosure> Disclosures, IReadOnlyList<Warning> Caveats)
{
    /// <summary>The primary result's, where it is neither the plan's nor the request's.</summary>
    public FrozenProtocol? Protocol { get; init; }

    /// <summary>The sizes of the interim looks that a withdrawal changed after they were reached. Their alpha cannot be spent again.</summary>
    public IReadOnlyList<int> LooksSpent { get; init; } = [];

    /// <summary>Null where no session of the primary result drew an order.</summary>
    public BlindCheck? Blind { get; init; }
}

/// <param name="Event">The event that registered this version.</param>
public sealed record RegisteredPlan(StudyPlan Plan, int Version, EventLink Event, string Time, string Actor, string? Reason);

/// <summary>How many people reached a stage, and why the others of the stage before did not.</summary>
public sealed record FlowStep(string Stage, int People, IReadOnlyList<FlowLoss> Lost);

public sealed record FlowLoss(string Kind, int People);

/// <summary>A departure from the plan, or else a doubt about a recording. One about the whole study names no subject.</summary>
public sealed record Disclosure(bool IsDeparture, string Kind, string Message, string? Subject = null, string? Recording = null);

/// <summary>The subjects' guesses of the order, against chance. The p is two-sided, since guesses that are too often wrong know something too.</summary>
/// <param name="Draws">The orders that could have been guessed.</param>
/// <param name="MostRight">The upper end of the 95% interval for the share of right guesses.</param>
public sealed record BlindCheck(int Draws, int Guesses, int Right, double ByChance, double? P, double? MostRight)
{
    public bool IsBroken => P <= 0.05;

    public string Sentence() => Guesses == 0
        ? $"Nobody's guess of the order is on record, for {Words.Count(Draws, "draw")}, so it is not known whether the blind was kept."
        : $"{Right} of {Guesses} guesses of the order were right, where chance gives {ByChance:0.#} (p = {Words.P(P!.Value)})"
            + (IsBroken ? ", so the blind was not kept." : $"; the true share could be up to {Words.Percent(MostRight!.Value)}.")
            + (Draws > Guesses ? $" No guess is on record for {Words.Count(Draws - Guesses, "draw")}." : "");
}
