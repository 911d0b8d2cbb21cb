using System.CommandLine;
using Google.Protobuf;
using Lims.Cli.Remote;
using Lims.Cli.Terminal;
using Lims.V1;

namespace Lims.Cli.Commands;

/// <summary>The catalogue's lists, whole or a page at a time.</summary>
internal static class ListCommands
{
    private static readonly Option<int> PageSize = new("--page-size") { Description = "List only so many, at most 1,000" };
    private static readonly Option<string> Page = new("--page") { Description = "Go on from the token that the page before gave" };

    public static Command Studies() => new Command("list", "List the studies") { PageSize, Page }.Asks(ListStudies);

    public static Command Subjects() => new Command("subjects", "List a study's subjects, oldest first") { StudyCommands.Name, PageSize, Page }
        .Asks(ListSubjects, "study subjects pilot --page-size 50");

    public static Command Recordings() => new Command("recordings", "List a study's recordings, oldest first") { StudyCommands.Name, PageSize, Page }
        .Asks(ListRecordings, "study recordings pilot --page-size 50");

    public static void Show(Output output, IEnumerable<RecordingSummary> recordings) => output.Table(
        ["Recording", "Subject", "Visit", "Condition", "Analyses", ""],
        recordings.Select(r => new object[]
        {
            r.Recording, r.Subject, r.HasVisit ? r.Visit : "", r.Condition, string.Join(' ', r.Analyses), r.Simulated ? "simulated" : "",
        }));

    private static ListInStudyRequest InStudy(Call call) =>
        new() { Study = call.Need(StudyCommands.Name), PageSize = call.Get(PageSize), PageToken = call.Get(Page) ?? "" };

    private static async Task ListStudies(Call call, Connection lims)
    {
        var list = await lims.Catalogue.ListStudiesAsync(new() { PageSize = call.Get(PageSize), PageToken = call.Get(Page) ?? "" });
        var rows = list.Studies.Select(study => new[] { study.Name, study.Title });
        Print(call, list, list.NextPageToken, () => call.Output.Table(["Study", "Title"], rows));
    }

    private static async Task ListSubjects(Call call, Connection lims)
    {
        var list = await lims.Catalogue.ListSubjectsAsync(InStudy(call));
        var rows = list.Subjects.Select(s => new object[] { s.Subject, s.HasAgeYears ? s.AgeYears : "", s.Sex, s.Consent, s.Visits });
        Print(call, list, list.NextPageToken, () => call.Output.Table(["Subject", "Age", "Sex", "Consent", "Visits"], rows));
    }

    private static async Task ListRecordings(Call call, Connection lims)
    {
        var list = await lims.Catalogue.ListRecordingsAsync(InStudy(call));
        Print(call, list, list.NextPageToken, () => Show(call.Output, list.Recordings));
    }

    private static void Print(Call call, IMessage list, string next, Action table) => call.Output.Reply(list, () =>
    {
        table();
        if (next != "") call.Output.Line($"There are more; go on with --page {next}");
    });
}
