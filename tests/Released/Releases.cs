using System.Formats.Tar;
using System.IO.Compression;
using System.Text.Json.Nodes;
using Lims.Cli.Remote;
using Lims.Contracts;
using Lims.Installation;
using Lims.Simulators;

namespace Lims.Tests.Released;

/// <summary>Each release leaves a folder here: its surface, a store and a bundle of simulated data, and what its commands printed about them.</summary>
internal static class Releases
{
    public const string Study = "released", Planned = "planned";

    public static string Root { get; } = Path.Combine(Repository, "tests", "Released");

    public static TheoryData<string> Versions => [.. Directory.GetDirectories(Root).Select(folder => Path.GetFileName(folder))];

    public static string File(string version, string name) => Path.Combine(Root, version, name);

    public static async Task Record(Lab lab, string version)
    {
        Directory.CreateDirectory(Path.Combine(Root, version));
        var (analyst, ids) = (lab.As("analyst", [.. Roles.OfPeople]), new List<string>());
        foreach (var (index, protocol) in SmallProtocols().Index())
        {
            await System.IO.File.WriteAllTextAsync(lab.Folder["p.yaml"], protocol.Source);
            var head = index == 2 ? Simulators.Heads.HeadSettings.DcCoupled : new() { FieldResponse = 60 };
            await using (var file = System.IO.File.Create(lab.Folder["a"])) SimulatedRecording.Write(
                file, protocol.Settings(), head, index == 2 ? 2 : 12, rateHz: 80);
            ids.Add(
                (await analyst.Json("import", lab.Folder["a"], "--study", Study, "--subject", $"S{index}", "--protocol", lab.Folder["p.yaml"], "--create",
                    "--wait"))["id"].Text());
        }
        ids.Add(await ShortestSession(lab));
        await analyst.Json("study", "analyze", Study, "--protocol", "electric-2009");
        await lab.As("auditor", Roles.Auditor).Json("audit", "sign", ids[0], "--meaning", "approved");
        await PlannedStudy(lab, analyst);
        string[][] commands =
        [
            .. ids[..^1].Select(id => new[] { "result", id }), ["audit", "log", ids[^1]], ["audit", "show", ids[^1]],
            ["study", "show", Study], ["study", "list"], ["audit", "verify", Study], ["audit", "replay", Study],
            ["audit", "log", ids[0]], ["audit", "show", ids[0]], ["compare", ids[0], ids[1]], ["study", "analyze", Study, "--protocol", "electric-2009"],
            ["status"], ["failed", "list"], ["rig", "list"], ["session", "plan", "--protocol", "electric-2009"], ["protocol", "list"], ["field", "coil"],
            ["field", "channel"], ["equipment", "list"], ["study", "show", Planned], ["study", "plan", Planned], ["study", "analyze", Planned],
            ["audit", "verify", Planned], ["audit", "replay", Planned],
        ];
        var printed = new List<Printed>();
        foreach (var command in commands)
        {
            var json = await analyst.Json(command);
            (json as JsonObject)?.Remove("report");
            printed.Add(new(command, [.. Surface.Paths(json)], command[0] == "result" ? json : null));
        }
        await System.IO.File.WriteAllLinesAsync(File(version, "printed.jsonl"), printed.Select(Json.Write));
        await System.IO.File.WriteAllLinesAsync(File(version, "surface.txt"), Surface.Lines());
        await analyst.Json("audit", "export", Study, "--out", File(version, "bundle.zip"));
        System.IO.File.Copy(new Keys(lab.Home).SealPublic, File(version, "seal.public.pem"));
        await lab.Json("backup", "--out", lab.Folder["store.tar"]);
        WithoutSecrets(lab.Folder["store.tar"], File(version, "store.tar.gz"));
    }

    /// <summary>It leaves a plan, a blind review, an interim result, and the records of a visit and of equipment.</summary>
    private static async Task PlannedStudy(Lab lab, Terminal analyst)
    {
        var protocol = SmallProtocols()[0];
        await System.IO.File.WriteAllTextAsync(lab.Folder["p.yaml"], protocol.Source);
        await System.IO.File.WriteAllTextAsync(lab.Folder["form.txt"], "A simulated consent form.");
        await using (var file = System.IO.File.Create(lab.Folder["a"]))
            SimulatedRecording.Write(file, protocol.Settings(), new() { Seed = 5 }, trialsPerBlock: 12, rateHz: 80);
        string[] subject = ["S1", "--study", Planned];
        string[][] commands =
        [
            ["study", "create", Planned], ["study", "form", Planned, "v1", lab.Folder["form.txt"]], ["study", "field", Planned, "sleep", "--kind", "number"],
            ["study", "plan", Planned, "--hypothesis", "a response", "--protocol", lab.Folder["p.yaml"], "--people", "6", "--blind-review"],
            ["subject", "add", .. subject], ["subject", "consent", .. subject, "--form", "v1"], ["subject", "fields", .. subject, "sleep=7.5"],
            ["equipment", "add", "meter", "--kind", "meter", "--serial", "1", "--certificate", "C-1", "--due", $"{DateTime.UtcNow.AddYears(1):yyyy-MM-dd}"],
        ];
        foreach (var command in commands) await analyst.Json(command);
        var held = await analyst.Json("import", lab.Folder["a"], "--study", Planned, "--subject", "S1", "--condition", "500 V/m", "--wait");
        await analyst.Json("review", "done", held["recording"].Text(), "--wait");
        await analyst.Json("study", "analyze", Planned);
    }

    /// <summary>It leaves a rig's events and samples, though too few trials for a result.</summary>
    private static async Task<string> ShortestSession(Lab lab)
    {
        await using var booth = await Booth.Seat(lab, study: Study);
        var protocol = Edited(
            "electric-2009", ("name: electric-2009", "name: shortest"), ("trials: 80", "trials: 1"), ("alertTones: 5", "alertTones: 0"),
            ("restSeconds: 10", "restSeconds: 1"));
        return (await booth.Lims.Await((await booth.Ended(await booth.Start(protocol))).Analysis, Cancel)).Id;
    }

    private static Lims.Contracts.Protocols.FrozenProtocol[] SmallProtocols() =>
    [
        Edited("electric-2009", ("[O1, O2, C3, C4, P3, P4]", "[O1]"), ("leadsNeeded: 3", "leadsNeeded: 1"), ("effectsNeeded: 3", "effectsNeeded: 1"),
            ("[9, 12]", "[8, 11]"), ("lengthSeconds: 1", "lengthSeconds: 0.6")),
        Edited("rf-erp-2010", ("Fp1, F3, C5, C3, Fp2, F4, C6, C4, O1, O2, P4, P3, Pz, ", "Pz, ")),
        Edited("dc-eeg", ("[all]", "[Cz, O1]")),
    ];

    private static void WithoutSecrets(string backup, string path)
    {
        using var from = new TarReader(System.IO.File.OpenRead(backup));
        using var to = new TarWriter(new GZipStream(System.IO.File.Create(path), CompressionLevel.SmallestSize));
        while (from.GetNextEntry(copyData: true) is { } entry)
        {
            if (!entry.Name.StartsWith("keys/", StringComparison.Ordinal) || entry.Name.EndsWith("seal.public.pem", StringComparison.Ordinal))
                to.WriteEntry(entry);
        }
    }

    public sealed record Printed(string[] Command, string[] Paths, JsonNode? Whole);
}
