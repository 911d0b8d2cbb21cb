using System.CommandLine;
using Lims.Cli.Remote;
using Lims.Cli.Terminal;
using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Trail;
using Lims.Reporting.Core.Results;
using Lims.Reporting.Core.Viewing;

namespace Lims.Cli.Commands;

/// <summary>What an analyst decides about a recording.</summary>
internal static class ReviewCommands
{
    private const double NearestSeconds = 0.5;

    private static readonly Option<string> Reason = new("--reason") { Description = "Why; it is shown in every report of the recording", Required = true };
    private static readonly Option<double?> At = new("--at") { Description = "The trial's time in seconds" };
    private static readonly Option<int?> Trial = new("--trial") { Description = "The trial's number in its block, or in a blind review its place" };
    private static readonly Option<string> Block = new("--block") { Description = "With --trial; by default the first block" };
    private static readonly Option<string> Lead = new("--lead") { Description = "A lead, or a channel's name", Required = true };
    private static readonly Argument<string> Other = new("OTHER") { Description = "The analysis to set beside it" };

    public static IEnumerable<Command> Create() =>
    [
        new Command("trial", "Exclude or restore a trial, for the recording's next analysis")
        {
            new Command("exclude", "Leave a trial out") { Common.Id, At, Trial, Block, Reason }.Asks(
                (call, lims) => Rule(call, lims, restore: false), "trial exclude 3f9c0a51d2e47b68 --block field-on --trial 7 --reason \"a cough\""),
            new Command("restore", "Take back an exclusion, or keep a rejected trial") { Common.Id, At, Trial, Block, Reason }
                .Asks((call, lims) => Rule(call, lims, restore: true)),
        },
        new Command("lead", "Mark a lead as bad, or take the mark back, for the recording's next analysis")
        {
            new Command("exclude", "Leave a lead out") { Common.Id, Lead, Reason }.Asks(
                (call, lims) => RuleOnLead(call, lims, restore: false), "lead exclude 3f9c0a51d2e47b68 --lead P4 --reason \"it came off\""),
            new Command("restore", "Take back an exclusion") { Common.Id, Lead, Reason }.Asks((call, lims) => RuleOnLead(call, lims, restore: true)),
        },
        new Command("review", "The blind review for which a study's plan holds each recording")
        {
            new Command("done", "End the review, and analyse the recording under its rulings") { Common.Id, Common.Wait }
                .Asks(CompleteReview, "review done 3f9c0a51d2e47b68 --wait"),
        },
        new Command("reanalyze", "Analyse a recording again, beside its earlier analyses") { Common.Id, Reason, Common.OptionalProtocol, Common.Wait }
            .WithLayout().Asks(Reanalyze, "reanalyze 3f9c0a51d2e47b68 --protocol wider.yaml --reason \"a reviewer asked\" --wait"),
        new Command("compare", "Set two analyses side by side") { Common.Id, Other }.Asks(Compare),
    ];

    private static async Task<AnalysisHistory> Find(Connection lims, string id, CancellationToken cancel)
    {
        var analysis = (await lims.Results.GetResultAsync(new() { Id = id }, cancellationToken: cancel)).Id;
        return new(analysis, await lims.History(analysis, cancel));
    }

    private static async Task Rule(Call call, Connection lims, bool restore)
    {
        if (call.Get(At) is null == call.Get(Trial) is null) throw new UsageException("Name the trial by either --at or --trial.");
        var history = await Find(lims, call.Need(Common.Id), call.Cancel);
        var isBlind = history.Request.Plan.ForReview is true;
        if (isBlind && (call.Get(At) is not null || call.Get(Block) is not null))
            throw new RefusedException("The review is blind, so name the trial by --trial alone, as the console's review numbers it.");
        var time = isBlind ? new TrialDeck(history).TimeOf(call.Get(Trial)!.Value) : TimeOf(call, history);
        var added =
            await lims.Recordings.RuleOnTrialAsync(new() { RecordingId = history.About.Recording, Time = time, Restore = restore, Reason = call.Need(Reason) });

        // The event tells the trial's time, and so its block.
        var sentence = $"{(restore ? "Restored" : "Excluded")} trial {call.Get(Trial)}.";
        if (isBlind) call.Output.Answer(new { Trial = call.Get(Trial), Excluded = !restore }, sentence);
        else call.Output.Added(added.Events);
        TellNextStep(history.About.Recording!, isBlind);
    }

    private static double TimeOf(Call call, AnalysisHistory history)
    {
        var blocks = history.Own.All<BlockFound>().ToList();
        var block = blocks.Find(b => call.Get(Block) is not { } label || b.Block.Equals(label, StringComparison.OrdinalIgnoreCase))
            ?? throw new RefusedException($"The analysis has no such block; it has {Words.List(blocks.Select(b => b.Block))}.");
        var times = call.Get(At) is { } at
            ? blocks.SelectMany(b => b.Times).Where(time => Math.Abs(time - at) <= NearestSeconds).OrderBy(time => Math.Abs(time - at))
            : block.Times.Where((_, i) => i + 1 == call.Get(Trial));
        return times.ToList() is [var time, ..] ? time : throw new RefusedException($"The analysis has no such trial; {block.Block} has {block.Times.Count}.");
    }

    private static void TellNextStep(string recording, bool isHeld) =>
        Output.Progress($"It takes effect with `lims {(isHeld ? $"review done {recording}" : $"reanalyze {recording} --reason …")}`.");

    private static async Task CompleteReview(Call call, Connection lims)
    {
        var recording = (await lims.Results.GetResultAsync(new() { Id = call.Need(Common.Id) })).Recording;
        await ImportCommand.Finish(call, lims, await lims.Recordings.CompleteReviewAsync(new() { RecordingId = recording }), call.Get(Common.Wait));
    }

    private static async Task RuleOnLead(Call call, Connection lims, bool restore)
    {
        var result = await lims.Results.GetResultAsync(new() { Id = call.Need(Common.Id) });
        var added = await lims.Recordings.RuleOnLeadAsync(
            new() { RecordingId = result.Recording, Lead = call.Need(Lead), Restore = restore, Reason = call.Need(Reason) });
        call.Output.Added(added.Events);
        TellNextStep(result.Recording, result.State == AnalysisState.Held.Name());
    }

    private static async Task Reanalyze(Call call, Connection lims)
    {
        var (named, layout) = (await Find(lims, call.Need(Common.Id), call.Cancel), call.Layout());
        var reply = await lims.Recordings.ReanalyzeAsync(new()
        {
            RecordingId = named.About.Recording,
            Reason = call.Need(Reason),
            Protocol = call.Get(Common.OptionalProtocol) is { } protocol ? Common.Choice(protocol) : new() { Yaml = named.Request.Plan.Protocol.Source },
            Layout = Replies.As<V1.TrialLayout>(named.Request.Plan.Layout.ChangedBy(layout)),
        });
        await ImportCommand.Finish(call, lims, reply, call.Get(Common.Wait));
    }

    private static async Task Compare(Call call, Connection lims)
    {
        var both = AnalysisComparison.Of(await Find(lims, call.Need(Common.Id), call.Cancel), await Find(lims, call.Need(Other), call.Cancel));
        call.Output.Answer(both, () => call.Output.Table(
            ["", "", both.First, both.Second],
            both.Settings.Concat(both.Results).Select(row => new[] { row.Differs ? "≠" : "", row.What, row.First ?? "–", row.Second ?? "–" })));
    }
}
