using System.CommandLine;
using Lims.Cli.Remote;
using Lims.Cli.Terminal;
using Lims.Contracts;
using Lims.Reporting.Core.Results;

namespace Lims.Cli.Commands;

internal static class ResultCommands
{
    private static readonly Option<string> Out = new("--out") { Description = "The file to write; by default report-ID.html" };

    public static IEnumerable<Command> Create() =>
    [
        new Command("result", "Show the verdict of an analysis") { Common.Id, Common.Wait }.Asks(Result, "result 3f9c0a51d2e47b68 --json"),
        new Command("report", "Save the report of an analysis") { Common.Id, Out }.Asks(Report, "report 3f9c0a51d2e47b68 --out S1.html"),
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
        call.Output.Answer(new { Id = id, Report = path }, path);
    }
}
