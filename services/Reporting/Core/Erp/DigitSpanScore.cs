using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Trail;
using Lims.Reporting.Core.Pages;
using Lims.Reporting.Core.Results;

namespace Lims.Reporting.Core.Erp;

/// <param name="Answer">Null where none is on record.</param>
internal sealed record DigitTrial(int Trial, string Digits, bool Backward, string? Answer, bool? Right);

/// <summary>The subject's answers, set against the digits that the rig spoke. Trials count in the order in which they were presented.</summary>
/// <param name="LongestForward">The most digits that were recalled rightly.</param>
/// <param name="Stray">Answers to trials that were never presented.</param>
internal sealed record DigitSpanScore(IReadOnlyList<DigitTrial> Trials, int Answered, int Right, int LongestForward, int LongestBackward, int Stray)
{
    /// <summary>Null where the rig set no such task.</summary>
    public static DigitSpanScore? Of(AnalysisHistory history) => Of(
        [.. history.OfSession.All<CueCommanded>().Select(cue => cue.Task).OfType<DigitTask>()],
        history.OfSubject.All<RecallRecorded>().Where(told => told.Visit == history.Recording.Visit).SelectMany(told => told.Answers));

    /// <param name="told">A later answer to a trial replaces an earlier one.</param>
    public static DigitSpanScore? Of(IReadOnlyList<DigitTask> tasks, IEnumerable<Recall> told)
    {
        if (tasks.Count == 0) return null;
        var answers = told.GroupBy(answer => answer.Trial).ToDictionary(same => same.Key, same => same.Last().Digits);
        var trials = tasks.Select((task, index) =>
        {
            var (answer, due) = (answers.GetValueOrDefault(index + 1), string.Concat(task.Backward ? task.Digits.Reverse() : task.Digits));
            return new DigitTrial(index + 1, string.Concat(task.Digits), task.Backward, answer, answer is null ? null : answer == due);
        }).ToList();
        int Longest(bool backward) => trials.Max(trial => trial.Right == true && trial.Backward == backward ? trial.Digits.Length : 0);
        var answered = trials.Count(trial => trial.Answer is not null);
        return new(trials, answered, trials.Count(trial => trial.Right == true), Longest(false), Longest(true), answers.Count - answered);
    }

    public static Html Section(AnalysisHistory history) => Of(history) is not { } score ? Html.Empty : Html.Of($"""
        <h2>The digit-span task</h2>
        <p>{score.Sentence()}</p>
        <details><summary>Each trial</summary>
        {Html.Table(["Trial", "Digits", "Recall", "Answer", ""], score.Trials.Select(trial => new object?[]
        {
            trial.Trial, trial.Digits, trial.Backward ? "backward" : "forward", trial.Answer, trial.Right switch { true => "right", false => "wrong", _ => "" },
        }))}</details>
        """);

    public string Sentence() => Answered + Stray == 0
        ? $"No answer to the {Words.Count(Trials.Count, "trial")} is on record; enter them with `lims subject recall`."
        : $"{Right} of {Words.Count(Answered, "answer")} were right, in {Words.Count(Trials.Count, "trial")}. "
            + $"The longest right answer had {LongestForward} digits forward, and {LongestBackward} backward."
            + (Stray == 0 ? "" : $" Check the numbering: {Words.Count(Stray, "answer")} named a trial that was not presented.");
}
