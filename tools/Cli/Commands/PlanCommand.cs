using System.CommandLine;
using Lims.Cli.Remote;
using Lims.Cli.Terminal;
using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Trail;
using Lims.Signals;

namespace Lims.Cli.Commands;

internal static class PlanCommand
{
    private const string None = "none";

    private static readonly Option<string> Hypothesis = new("--hypothesis") { Description = "What the study tests, in a sentence" };
    private static readonly Option<int?> People = new("--people") { Description = "How many people count; see `lims study size`" };
    private static readonly Option<int?> Visits = new("--visits") { Description = "How many recordings of each count; by default 1, or 2 for cointegration" };
    private static readonly Option<double?> Alpha = new("--alpha") { Description = "The false-alarm rate over all looks; by default 0.05" };
    private static readonly Option<string[]> Look = new("--look") { Description = $"An interim look as PEOPLE:ALPHA, such as 10:0.01; or {None}" };
    private static readonly Option<string[]> LeaveOut = new("--leave-out")
    {
        Description = $"Leave out a recording with this warning: {string.Join(", ", WarningKind.Grounds.Select(kind => kind.Name))}; or {None}",
    };
    private static readonly Option<bool?> BlindReview = new("--blind-review") { Description = "Hold each analysis until its trials and leads are reviewed" };
    private static readonly Option<bool?> Phantom = new("--phantom") { Description = "Start sessions only on a rig whose phantom run showed no response" };
    private static readonly Option<string> Reason = new("--reason") { Description = "Why the plan is amended; what is not named stays" };

    public static Command Create() => new Command("plan", "Register a study's plan, amend it, or with no option show it")
        .With(StudyCommands.Name, Hypothesis, Common.OptionalProtocol, People, Visits, Alpha, Look, LeaveOut, BlindReview, Phantom, Reason).WithLayout()
        .Asks(
            Run,
            "study plan pilot --hypothesis \"500 V/m evokes a response\" --protocol electric-2009 --people 20 --look 10:0.01",
            "study plan pilot --people 24 --reason \"more funding\"",
            "study plan pilot");

    private static async Task Run(Call call, Connection lims)
    {
        var request = Request(call);
        if (request.Equals(new V1.PlanStudyRequest { Study = request.Study }))
        {
            await Show(call, lims);
            return;
        }
        var added = await lims.Laboratory.PlanStudyAsync(request);
        call.Output.Added(added.Events);
        if (added.Events.Select(e => Json.Read<TrailEvent>(e.Json)).Latest<StudyPlanned>() is { } planned) Terms(call.Output, planned.Plan);
    }

    private static async Task Show(Call call, Connection lims)
    {
        var study = await lims.Catalogue.GetStudyAsync(new() { Study = call.Need(StudyCommands.Name), Brief = true });
        var versions = study.Plans.Select(Json.Read<RegisteredPlan>).ToList();
        call.Output.Answer(new { Plans = versions.Select(Json.ToElement) }, () =>
        {
            if (versions.Count == 0) call.Output.Line($"Study {study.Name} has no plan, so it is exploratory; see `lims study plan --help`.");
            else Terms(call.Output, versions[^1].Plan);
            foreach (var one in versions) call.Output.Line($"Version {one.Version}: {one.Time[..19]}Z by {one.Actor}. {one.Reason}".TrimEnd());
        });
    }

    private static void Terms(Output output, StudyPlan plan)
    {
        foreach (var (term, value) in plan.Terms) output.Line($"  {term}: {value}");
        if (!plan.BlindReview && plan.LeaveOut.Contains(WarningKind.Sensed.Name))
            output.Line("Note: A session has its result before its closing interview, so without --blind-review 'sensed' moves only the second result.");
    }

    private static V1.PlanStudyRequest Request(Call call)
    {
        var request = new V1.PlanStudyRequest
        {
            Study = call.Need(StudyCommands.Name),
            Hypothesis = call.Get(Hypothesis) ?? "",
            Protocol = call.Get(Common.OptionalProtocol) is { } protocol ? Common.Choice(protocol) : null,
            Markers = call.Layout() is var layout && layout != new TrialLayout() ? Replies.As<V1.TrialLayout>(layout) : null,
            Interim = Listed(call.Get(Look)) is { } looks ? new() { Looks_ = { looks.Select(LookOf) } } : null,
            LeaveOut = Listed(call.Get(LeaveOut)) is { } kinds ? new() { Kinds = { kinds } } : null,
            Reason = call.Get(Reason) ?? "",
        };
        if (call.Get(People) is { } people) request.People = people;
        if (call.Get(Visits) is { } visits) request.Visits = visits;
        if (call.Get(Alpha) is { } alpha) request.Alpha = alpha;
        if (call.Get(BlindReview) is { } isBlind) request.BlindReview = isBlind;
        if (call.Get(Phantom) is { } needsPhantom) request.Phantom = needsPhantom;
        return request;
    }

    /// <summary>Null where the option was not given.</summary>
    private static string[]? Listed(string[]? values) => values switch
    {
        null or [] => null,
        [None] => [],
        _ => [.. values.SelectMany(value => value.Split(',', StringSplitOptions.TrimEntries))],
    };

    private static V1.PlanStudyRequest.Types.Look LookOf(string text) =>
        TypedOptions.Look(text) ?? throw new UsageException($"--look takes the people and their part of alpha, as in 10:0.01, not {Words.Quote(text)}.");
}
