using System.Text.Json.Nodes;
using Lims.Cli.Remote;
using Lims.Contracts.Protocols;
using Lims.Simulators;
using Lims.Simulators.Heads;
using Lims.V1;

namespace Lims.Tests.Installed;

[Collection<InTheLab>]
public class StudyResultTests(Lab lab)
{
    private async Task<string> Import(string study, string subject, string protocol, string file, string? condition = null)
    {
        using var lims = lab.Connect();
        ProtocolChoice choice = protocol.Contains('\n') ? new() { Yaml = protocol } : new() { Name = protocol };
        var details = new ImportDetails { Study = study, Subject = subject, Create = true, Protocol = choice };
        if (condition is not null) details.Condition = condition;
        return (await lims.Await((await lims.Import(details, [file], Cancel)).AnalysisId, Cancel)).Id;
    }

    [Fact]
    public async Task A_study_records_what_went_in_replays_and_exports_no_formula()
    {
        foreach (var subject in new[] { "=S1", "S2" }) await Import("pooled", subject, "electric-2009", lab.NewRecording(response: true), "500 V/m");
        await lab.Json("audit", "sign", await Import("pooled", "S3", "electric-2009", lab.NewRecording()), "--meaning", "retracted", "--reason", "a mix-up");

        var result = await lab.Json("study", "analyze", "pooled");
        Assert.Equal(["=S1", "S2"], result["entries"].Items().Select(entry => entry["subject"].Text()).Order(StringComparer.Ordinal));
        Assert.Contains("retracted", result["leftOut"]![0]!["reason"].Text());
        Assert.Equal(("500 V/m rms", 2), result["evoked"]!["responders"].Items().Select(row => (row["strength"].Text(), (int)row["calibrated"]!)).First());
        Assert.Equal(result["id"].Text(), (await lab.Json("study", "analyze", "POOLED"))["id"].Text());
        Assert.Equal(4, (await lab.Json("audit", "replay", "pooled"))["analyses"]!.AsArray().Count);
        await lab.Json("audit", "verify", "pooled");

        await lab.Json("study", "export", "pooled", "--out", lab.Folder["tables"]);
        var lines = await File.ReadAllLinesAsync(lab.Folder["tables/comparisons.csv"], Cancel);
        Assert.Equal((13, 4), (lines.Length, lines.Count(line => line.Contains(",'=S1,"))));

        await Import("pooled", "S4", "electric-2009", lab.NewRecording());
        await lab.Json("study", "report", "pooled", "--out", lab.Folder["study.html"]);
        Assert.Contains("has changed since", await File.ReadAllTextAsync(lab.Folder["study.html"], Cancel));
    }

    [Fact]
    public async Task A_version_of_the_protocol_with_another_threshold_is_pooled_only_when_named()
    {
        await Import("versions", "S1", "electric-2009", lab.NewRecording());
        var lenient = Edited("electric-2009", ("flips: 9999\n  alpha: 0.05", "flips: 999\n  alpha: 0.2"));
        await File.WriteAllTextAsync(lab.Folder["lenient.yaml"], lenient.Source, Cancel);
        await lab.Json("import", lab.NewRecording(), "--study", "versions", "--subject", "S2", "--protocol", lab.Folder["lenient.yaml"], "--create", "--wait");

        static (string, string) Split(JsonNode result) => (result["entries"].Items().Single()["subject"].Text(), result["leftOut"]![0]!["kind"].Text());
        Assert.Equal(("S1", "other-version"), Split(await lab.Json("study", "analyze", "versions")));
        Assert.Equal(("S2", "other-version"), Split(await lab.Json("study", "analyze", "versions", "--protocol", lenient.Hash[..12])));
    }

    [Fact]
    public async Task Cointegration_runs_on_arrival_and_replays()
    {
        for (var visit = 0; visit < 4; visit++)
        {
            await using (var file = File.Create(lab.Folder["erp.edf"]))
                SimulatedRecording.Write(
                    file, BuiltInProtocols.Named("rf-erp-2010").Settings(), new() { Seed = (ulong)visit }, trialsPerBlock: 20, rateHz: 100);
            await Import("radio", $"S{visit / 2}", "rf-erp-2010", lab.Folder["erp.edf"], visit % 2 == 0 ? "Sham" : "900MHz");
        }
        var groups = (await lab.Json("study", "analyze", "radio"))["factors"]!["groups"].Items();
        Assert.Equal([("off", 2), ("900 MHz", 2)], groups.Select(group => (group["exposure"].Text(), (int)group["recordings"]!)));
        await lab.Json("study", "report", "radio", "--out", lab.Folder["radio.html"]);
        await lab.Json("audit", "replay", "radio");
    }

    [Fact]
    public async Task A_DC_study_gives_group_means_and_sides_with_figures_and_replays()
    {
        var protocol = Edited("dc-eeg", ("[all]", "[Cz, T3, T4]"));
        foreach (var (person, known) in new[] { (1, "left"), (2, "right") })
        {
            await using (var file = File.Create(lab.Folder["dc.bdf"]))
                SimulatedRecording.Write(file, protocol.Settings(), HeadSettings.DcCoupled with { Seed = (ulong)person }, trialsPerBlock: 20, rateHz: 100);
            await Import("slow", $"S{person}", protocol.Source, lab.Folder["dc.bdf"], known);
        }
        var study = (await lab.Json("study", "analyze", "slow"))["dc"]!;
        Assert.Equal(-100, (double)study["shifts"].Items().Single(shift => shift["of"].Text() == "Cz")["mean"]!, 10.0);
        Assert.Equal((1, 1), ((int)study["sides"]!["right"]!, (int)study["sides"]!["wrong"]!));

        await lab.Json("study", "report", "slow", "--out", lab.Folder["slow.html"], "--figures", lab.Folder["slow.zip"]);
        await using var zip = await System.IO.Compression.ZipFile.OpenReadAsync(lab.Folder["slow.zip"], Cancel);
        Assert.Contains("data/01-the-mean-shift-at-each-lead.csv", zip.Entries.Select(entry => entry.FullName));
        await lab.Json("audit", "replay", "slow");
    }
}
