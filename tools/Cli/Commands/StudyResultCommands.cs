using System.CommandLine;
using Lims.Cli.Remote;
using Lims.Cli.Terminal;
using Lims.Contracts;
using Lims.Offline;
using Lims.Reporting.Core.Bundles;
using Lims.Reporting.Core.Studies;
using Lims.Signals;

namespace Lims.Cli.Commands;

/// <summary>The results of a whole study.</summary>
internal static class StudyResultCommands
{
    private static readonly Option<string> Protocol =
        new("--protocol") { Description = "The protocol's name, where the study has several; or one version's hash" };
    private static readonly Option<bool> Latest = new("--latest") { Description = "In the tables, take each recording's latest analysis" };
    private static readonly Option<string> Id = new("--id") { Description = "Which results; by default the latest that were made without --latest" };
    private static readonly Option<string> Page = new("--out") { Description = "The file to write; by default report-study.html" };
    private static readonly Option<bool> AsBids = new("--bids") { Description = "Recordings too, as BIDS-EEG, with the results as derivatives" };
    private static readonly Option<string> From = new("--from") { Description = "With --bids: the study's bundle, so that no server is needed" };
    private static readonly Option<string> Folder = new("--out") { Description = "The folder to write", Required = true };

    public static Command Analyze() => new Command("analyze", "Pool a study's analyses, and record which went in")
        .With(StudyCommands.Name, Protocol, Latest).Asks(Pool, "study analyze pilot");

    public static Command Report() => new Command("report", "Save the tables and figures of a study's results")
        .With(StudyCommands.Name, Id, Page, Common.Figures).Asks(SaveReport, "study report pilot --out pilot.html");

    public static Command Export() => new Command("export", "Write a study's results as tidy CSV and JSON, or the whole study as BIDS")
        .With(StudyCommands.Name, Folder, AsBids, From).Does(Write, "study export pilot --out tables", "study export pilot --bids --out dataset");

    private static async Task Pool(Call call, Connection lims)
    {
        var (study, protocol) = (call.Need(StudyCommands.Name), call.Get(Protocol) ?? "");
        var result = Json.Read<StudyResult>((await lims.Studies.AnalyzeAsync(new() { Study = study, Protocol = protocol, Latest = call.Get(Latest) })).Json);
        call.Output.Answer(result, () => Describe(call.Output, result));
    }

    private static async Task SaveReport(Call call, Connection lims)
    {
        var request = new V1.StudyReportRequest { Study = call.Need(StudyCommands.Name), Id = call.Get(Id) ?? "" };
        var path = await lims.Studies.GetReport(request).SaveTo(call.Get(Page) ?? "report-study.html", call.Cancel);
        var figures = call.Get(Common.Figures) is { } zip ? await lims.Studies.GetFigures(request).SaveTo(zip, call.Cancel) : null;
        call.Output.Answer(new { Report = path, Figures = figures }, path);
    }

    private static async Task Write(Call call)
    {
        var folder = Path.GetFullPath(call.Need(Folder));
        if (call.Get(From) is { } bundle)
        {
            if (!call.Get(AsBids)) throw new UsageException("--from needs --bids; the dataset holds the tables too.");
            StudyDataset.CheckEmpty(folder);
            Dataset(call, Common.Existing(bundle), folder);
            return;
        }

        using var lims = await Connection.Open(call.Cancel);
        var study = (await lims.Catalogue.GetStudyAsync(new() { Study = call.Need(StudyCommands.Name), Brief = true })).Name;
        await (call.Get(AsBids) ? Dataset(call, lims, study, folder) : Tables(call, lims, study, folder));
    }

    private static async Task Tables(Call call, Connection lims, string study, string folder)
    {
        var tables = await lims.SaveTables(study, folder, call.Cancel);
        call.Output.Answer(new { Folder = folder, Tables = tables }, $"Wrote {Words.Count(tables.Count, "table")} to {folder}.");
    }

    private static async Task Dataset(Call call, Connection lims, string study, string folder)
    {
        StudyDataset.CheckEmpty(folder);
        using var scratch = new ScratchFolder();
        Dataset(call, await lims.Audit.Export(new() { Id = study }).SaveTo(scratch[Bundle.DefaultName], call.Cancel), folder);
    }

    private static void Dataset(Call call, string bundle, string folder)
    {
        var count = StudyDataset.Write(bundle, call.Need(StudyCommands.Name), folder);
        call.Output.Answer(new { Folder = folder, Recordings = count }, $"Wrote {Words.Count(count, "recording")} to {folder}.");
    }

    private static void Describe(Output output, StudyResult result)
    {
        var told = result.LeftOut.Select(left => ((string?)left.Recording, left.Kind)).ToHashSet();
        output.Line(
            $"Results {result.Id} of {result.Study} under {result.Protocol}, "
            + $"from {Words.Count(result.Entries.Count, "recording")}{(result.Simulated ? " (simulated data)" : "")}");
        if (result.Evoked is { } evoked)
        {
            output.Table(
                ["Strength", "Of", "Responders", "By chance", "p (uncorrected)", "Published rule", "By chance"],
                evoked.Responders.Select(EvokedStudyReport.Cells));
        }
        if (result.Factors?.Anova is [_, ..] anova)
        {
            output.Table(
                ["ANOVA", "df", "F", FactorStudyReport.UncorrectedP], anova.Select(t => new[] { t.Term, $"{t.Df}, {t.ErrorDf}", $"{t.F:0.00}", Words.P(t.P) }));
        }
        if (result.Dc is { } dc && dc.Gradients.Concat(dc.Seizures).ToList() is [_, ..] means)
            output.Table(DcStudyReport.Heads("What", "Mean"), means.Select(DcStudyReport.Cells));
        if (result.Primary is { } primary)
        {
            if (primary.Tests.Count > 0) output.Table(PeopleSections.TestHeads, primary.Tests.Select(PeopleSections.Cells));
            foreach (var sentence in PeopleSections.Beside(primary)) output.Line(sentence);
        }
        if (result.Blind is { } blind) output.Line(blind.Sentence());
        output.Line($"People: {string.Join(", ", (result.Flow ?? []).Select(step => $"{step.People} {step.Stage}"))}.");
        foreach (var one in (result.Disclosures ?? []).Where(one => one.IsDeparture && !told.Contains((one.Recording, one.Kind))))
            output.Line($"Departure{(one.Subject is null ? "" : $" of {one.Subject}")}: {one.Message}");
        foreach (var left in result.LeftOut) output.Line($"Left out: recording {left.Recording} of {left.Subject}, since {left.Reason}.");
        foreach (var note in result.Notes) output.Line($"Note: {note}");
        SafetyCommands.ShowAdverse(output, result.AdverseEvents);
        output.Warnings(result.Warnings);
        if (result.Standing is not (null or "unsigned")) output.Line($"These results are {result.Standing}.");
        output.Line(result.Summary);
    }
}
