using Lims.Contracts.Protocols;
using Lims.Contracts.Trail;

namespace Lims.Contracts.Events;

/// <summary>A look at the results before the planned size, with the part of the plan's alpha that it spends.</summary>
public sealed record InterimLook(int People, double Alpha);

/// <summary>What a study will test, and how.</summary>
/// <param name="Markers">Where trials start in imported files.</param>
/// <param name="Visits">How many recordings of each person count.</param>
/// <param name="LeaveOut">The kinds of warning that leave a recording out.</param>
public sealed record StudyPlan(
    string Hypothesis, FrozenProtocol Protocol, TrialLayout Markers, int People, int Visits, double Alpha, IReadOnlyList<InterimLook> Looks,
    IReadOnlyList<string> LeaveOut, bool BlindReview)
{
    /// <summary>True where a session starts only after a phantom run without a response.</summary>
    public bool? Phantom { get; init; }

    /// <summary>What the interim looks leave for the last.</summary>
    public double FinalAlpha => Math.Round(Alpha - Looks.Sum(look => look.Alpha), 12);

    internal IReadOnlyList<(string Term, string Value)> Terms =>
    [
        ("Hypothesis", Hypothesis),
        ("Protocol", $"{Protocol.Name}, hash {Words.Abridged(Protocol.Hash)}"),
        ("Markers", Markers.InWords),
        ("People", $"{People}, with {Words.Count(Visits, "recording")} each"),
        ("Alpha", Looks.Count == 0 ? $"{Alpha}" : $"{Alpha}, of which {FinalAlpha} at the end"),
        ("Interim looks", Words.List(Looks.Select(look => $"{look.Alpha} at {Words.People(look.People)}"))),
        ("Rules for leaving out", Words.List(LeaveOut)),
        ("Blind review first", BlindReview ? "yes" : "no"),
        ("Phantom run first", Phantom is true ? "yes" : "no"),
    ];

    /// <summary>The terms that differ from an earlier version's.</summary>
    internal string ChangesFrom(StudyPlan earlier) => string.Join("; ", Terms.Zip(earlier.Terms)
        .Where(both => both.First != both.Second)
        .Select(both => $"{both.First.Term.ToLowerInvariant()}: {both.First.Value} (was {both.Second.Value})"));
}

/// <summary>Version 1 registers the plan, and each later one amends it for a reason.</summary>
[Event("study-planned")]
public sealed record StudyPlanned(StudyPlan Plan, int Version, string? Reason) : IEvent
{
    public string Sentence() => Version == 1
        ? $"Registered the study's plan, for {Words.People(Plan.People)} under protocol {Plan.Protocol.Name}: {Plan.Hypothesis}"
        : $"Amended the study's plan to version {Version}: {Reason}";
}

/// <summary>Ends an analysis that only prepares trials for a blind review. Nothing is computed from them.</summary>
/// <param name="Blocks">Empty for an average, whose trials are shown as recorded.</param>
[Event("trials-held")]
public sealed record TrialsHeld(IReadOnlyList<PreparedBlock> Blocks) : IEvent
{
    public string Sentence() => "The trials are held for a blind review, and no result exists; `lims review done` releases them.";
}

[Event("review-completed")]
public sealed record ReviewCompleted : IEvent
{
    public string Sentence() => "Completed the blind review of trials and leads, before any result existed.";
}
