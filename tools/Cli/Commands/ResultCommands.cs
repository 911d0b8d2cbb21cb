using System.CommandLine;
using Lims.Cli.Remote;
using Lims.Cli.Terminal;
using Lims.Contracts;
using Lims.Reporting.Core.Results;

namespace Lims.Cli.Commands;

internal static class ResultCommands
{
    private static readonly Option<string> Out = new("--out") { Description = "The file to write; by default report-ID.html" };
    private static readonly Option<string> Reason = new("--reason") { Description = "Why it is cancelled", Required = true };

    public static IEnumerable<Command> Create() =>
    [
        new Command("result", "Show the verdict of an analysis") { Common.Id, Common.Wait }.Asks(Result, "result 3f9c0a51d2e47b68 --json"),
        new Command("report", "Save the report of an analysis") { Common.Id, Out, Common.Figures }.Asks(Report, "report 3f9c0a51d2e47b68 --out S1.html"),
        new Command("cancel", "Stop the work on an analysis") { Common.Id, Reason }.Asks(Cancel, "cancel 3f9c0a51d2e47b68 --reason \"too many flips\""),
        new Command("resume", "Take up a cancelled analysis again") { Common.Id }.Asks(Resume, "resume 3f9c0a51d2e47b68"),
    ];

    private static async Task<AnalysisResult> Fetch(Connection lims, Call call) =>
        Json.Read<AnalysisResult>((await lims.Results.GetResultAsync(new() { Id = call.Need(Common.Id) })).Json);

    private static async Task Result(Call call, Connection lims)
    {
        call.Output.Show(call.Get(Common.Wait) ? await lims.Await(call.Need(Common.Id), call.Cancel, isKnown: false) : await Fetch(lims, call));
    }

    private static async Task Report(Call call, Connection lims)
    {
        var id = (await Fetch(lims, call)).Id;
        var path = await lims.Results.GetReport(new() { Id = id }).SaveTo(call.Get(Out) ?? $"report-{id}.html", call.Cancel);
        var figures = call.Get(Common.Figures) is { } zip ? await lims.Results.GetFigures(new() { Id = id }).SaveTo(zip, call.Cancel) : null;
        call.Output.Answer(new { Id = id, Report = path, Figures = figures }, path);
    }

    private static async Task Cancel(Call call, Connection lims)
    {
        var result = await Fetch(lims, call);
        if (result.State is not (AnalysisState.Running or AnalysisState.Cancelled))
            throw new RefusedException($"Analysis {result.Id} has ended, so there is nothing to cancel.");
        var key = new V1.AnalysisKey { RecordingId = result.Recording, AnalysisId = result.Id, Reason = call.Need(Reason) };
        call.Output.Added((await lims.Recordings.CancelAsync(key)).Events);
    }

    private static async Task Resume(Call call, Connection lims)
    {
        var result = await Fetch(lims, call);
        call.Output.Added((await lims.Recordings.ResumeAsync(new() { RecordingId = result.Recording, AnalysisId = result.Id })).Events);
    }
}
