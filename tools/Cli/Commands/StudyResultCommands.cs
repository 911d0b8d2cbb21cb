using System.CommandLine;
using Lims.Cli.Remote;
using Lims.Cli.Terminal;
using Lims.Contracts;
using Lims.Reporting.Core.Studies;

namespace Lims.Cli.Commands;

/// <summary>The results of a whole study.</summary>
internal static class StudyResultCommands
{
    private static readonly Option<string> Protocol = new("--protocol") { Description = "The protocol's name, where the study has several" };
    private static readonly Option<bool> Latest = new("--latest") { Description = "Take each recording's latest analysis, not its first" };
    private static readonly Option<string> Id = new("--id") { Description = "Earlier results, by their id" };
    private static readonly Option<string> Page = new("--out") { Description = "The file to write; by default report-study.html" };
    private static readonly Option<string> Folder = new("--out") { Description = "The folder to write", Required = true };

    public static Command Analyze() => new Command("analyze", "Pool a study's analyses, and record which went in") { StudyCommands.Name, Protocol, Latest }.Asks(
        async (call, lims) =>
        {
            var reply = await lims.Studies.AnalyzeAsync(new() { Study = call.Need(StudyCommands.Name), Protocol = call.Get(Protocol) ?? "", Latest = call.Get(Latest) });
            var result = Json.Read<StudyResult>(reply.Json);
            call.Output.Answer(result, () => Describe(call.Output, result));
        },
        "study analyze pilot");

    public static Command Report() => new Command("report", "Save the tables and figures of a study's latest results") { StudyCommands.Name, Id, Page }.Asks(
        async (call, lims) =>
        {
            var page = lims.Studies.GetReport(new() { Study = call.Need(StudyCommands.Name), Id = call.Get(Id) ?? "" });
            var path = await page.SaveTo(call.Get(Page) ?? "report-study.html", call.Cancel);
            call.Output.Answer(new { Report = path }, path);
        },
        "study report pilot --out pilot.html");

    public static Command Export() => new Command("export", "Write all of a study's results as tidy CSV and JSON") { StudyCommands.Name, Folder }.Asks(
        async (call, lims) =>
        {
            var study = (await lims.Catalogue.GetStudyAsync(new() { Study = call.Need(StudyCommands.Name) })).Name;
            var tables = TidyTables.Of(await AuditCommands.History(lims, study, call.Cancel)).ToList();
            var folder = Directory.CreateDirectory(call.Need(Folder)).FullName;
            foreach (var table in tables)
            {
                await File.WriteAllTextAsync(Path.Combine(folder, $"{table.Name}.csv"), table.ToText(), call.Cancel);
                await File.WriteAllTextAsync(Path.Combine(folder, $"{table.Name}.json"), table.ToJson(), call.Cancel);
            }
            call.Output.Answer(new { Folder = folder, Tables = tables.Select(table => table.Name) }, $"Wrote {Words.Count(tables.Count, "table")} to {folder}.");
        },
        "study export pilot --out tables");

    private static void Describe(Output output, StudyResult result)
    {
        output.Line($"Results {result.Id} of {result.Study} under {result.Protocol}, from {Words.Count(result.Entries.Count, "recording")}{(result.Simulated ? " (simulated data)" : "")}");
        if (result.Evoked is { } evoked)
        {
            output.Table(
                ["Strength", "Blocks", "Responders", "By chance", "p", "Published rule", "By chance"],
                evoked.Responders.Select(r => new object[] { r.Strength, r.Blocks, r.Calibrated, $"{r.CalibratedByChance:0.0}", Words.P(r.P), r.ByRule, $"{r.ByRuleByChance:0.0}" }));
        }
        if (result.Factors?.Anova is [_, ..] anova) output.Table(["ANOVA", "df", "F", "p"], anova.Select(t => new[] { t.Term, $"{t.Df}, {t.ErrorDf}", $"{t.F:0.00}", Words.P(t.P) }));
        foreach (var left in result.LeftOut) output.Line($"Left out: recording {left.Recording} of {left.Subject}, since {left.Reason}.");
        foreach (var note in result.Notes) output.Line($"Note: {note}");
        output.Warnings(result.Warnings);
        output.Line(result.Summary);
    }
}
