using System.CommandLine;
using Grpc.Core;
using Lims.Cli.Remote;
using Lims.Cli.Terminal;
using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Reporting.Core.Studies;

namespace Lims.Cli.Commands;

/// <summary>A study's limits, and its subjects' adverse events.</summary>
internal static class SafetyCommands
{
    private static readonly Option<int?> MinAge = new("--min-age") { Description = "The lowest age, in years" };
    private static readonly Option<int?> MaxAge = new("--max-age") { Description = "The highest age, in years" };
    private static readonly Option<double?> Daily = new("--daily-seconds") { Description = "The most time in a field for one subject in any 24 hours" };
    private static readonly Option<bool> Clear = new("--clear") { Description = "Drop the limits that are not given, which otherwise stay" };
    private static readonly Option<string> Reason = new("--reason") { Description = "Why a limit is loosened" };

    private static readonly Option<string> What = new("--what") { Description = "What happened; never a person's name" };
    private static readonly Option<string> Severity = new("--severity") { Description = $"{Choices<Severity>()}. The last two hold the subject" };
    private static readonly Option<string> Relation = new("--relation") { Description = $"To the exposure: {Choices<Relation>()}" };
    private static readonly Option<string> Outcome = new("--outcome") { Description = Choices<AdverseOutcome>() };
    private static readonly Option<int?> Follows = new("--event") { Description = "Follow up the subject's event of this number" };
    private static readonly Option<int> Reviewed = new("--event") { Description = "The number of the subject's adverse event", Required = true };
    private static readonly Option<string> Conclusion = new("--conclusion") { Description = "Why the subject may go on", Required = true };

    public static Command Limits() => new Command("limits", "Limit the subjects' ages and daily exposure; a session that would pass a limit is refused")
        .With(StudyCommands.Name, MinAge, MaxAge, Daily, Clear, Reason).Adds(Limit, "study limits pilot --min-age 18 --max-age 65 --daily-seconds 600");

    public static Command Adverse() => SubjectCommands.Of("adverse", "Record an adverse event, or follow one up", What, Severity, Relation, Outcome, Follows)
        .Adds(
            Record,
            "subject adverse S1 --study pilot --what \"fainted in block 2\" --severity serious --relation possible --outcome recovering",
            "subject adverse S1 --study pilot --event 1 --outcome recovered");

    public static Command Review() => SubjectCommands.Of("review", "Review an adverse event, which lets the subject into sessions again", Reviewed, Conclusion)
        .Adds(Conclude, "subject review S1 --study pilot --event 1 --conclusion \"vasovagal; cleared by the study's physician\"");

    public static void ShowAdverse(Output output, IReadOnlyCollection<AdverseEventSummary> all)
    {
        if (AdverseEventSummary.Headline(all) is not { } headline) return;
        output.Line(headline);
        output.Table(AdverseEventSummary.Columns, all.Select(one => one.Cells()));
    }

    private static string Choices<T>() where T : struct, Enum => Words.List(Enum.GetValues<T>().Select(value => value.Name()), "or");

    private static AsyncUnaryCall<V1.Added> Limit(Call call, Connection lims)
    {
        var request = new V1.LimitsRequest { Study = call.Need(StudyCommands.Name), Clear = call.Get(Clear), Reason = call.Get(Reason) ?? "" };
        if (call.Get(MinAge) is { } lowest) request.MinAgeYears = lowest;
        if (call.Get(MaxAge) is { } highest) request.MaxAgeYears = highest;
        if (call.Get(Daily) is { } seconds) request.DailyExposureSeconds = seconds;
        return lims.Laboratory.SetLimitsAsync(request);
    }

    private static AsyncUnaryCall<V1.Added> Record(Call call, Connection lims)
    {
        var request = new V1.AdverseEventRequest
        {
            Key = SubjectCommands.Key(call),
            What = call.Get(What) ?? "",
            Severity = call.Get(Severity) ?? "",
            Relation = call.Get(Relation) ?? "",
            Outcome = call.Get(Outcome) ?? "",
        };
        if (call.Get(Follows) is { } number) request.Follows = number;
        return lims.Laboratory.RecordAdverseEventAsync(request);
    }

    private static AsyncUnaryCall<V1.Added> Conclude(Call call, Connection lims) =>
        lims.Laboratory.ReviewAdverseEventAsync(new() { Key = SubjectCommands.Key(call), Number = call.Need(Reviewed), Conclusion = call.Need(Conclusion) });
}
