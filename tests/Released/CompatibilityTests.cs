using System.IO.Compression;
using System.Text.Json.Nodes;
using Lims.Contracts;

namespace Lims.Tests.Released;

[Collection<InTheLab>, Trait("lane", "rig")]
public class CompatibilityTests(Lab lab)
{
    public static TheoryData<string> Versions => Releases.Versions;

    private static IEnumerable<string> Values(JsonNode? node, string path = "") => node switch
    {
        JsonObject fields => fields.SelectMany(field => Values(field.Value, $"{path}.{field.Key}")),
        JsonArray items => items.SelectMany((item, index) => Values(item, $"{path}[{index}]")),
        _ => [$"{path} {node}"],
    };

    [Fact]
    public async Task This_version_has_left_its_snapshot()
    {
        var version = typeof(Json).Assembly.GetName().Version!.ToString(2);
        if (Environment.GetEnvironmentVariable("LIMS_RECORD_RELEASE") == version && !Directory.Exists(Path.Combine(Releases.Root, version)))
            await Releases.Record(lab, version);
        Assert.True(File.Exists(Releases.File(version, "store.tar.gz")), "See docs/contributing.md.");
    }

    [Theory, MemberData(nameof(Versions))]
    public void No_route_flag_key_or_member_has_gone_or_changed(string version) =>
        Assert.Empty(Surface.Broken(File.ReadLines(Releases.File(version, "surface.txt")), [.. Surface.Lines()]));

    [Theory, InlineData("cli x needs [A --b]", false), InlineData("cli x needs [A]", false), InlineData("cli x needs []", false)]
    [InlineData("cli x needs [A --b --c]", true), InlineData("cli x needs [--c]", true), InlineData("cli y needs []", true)]
    public void Needing_less_is_no_break_and_needing_anything_else_is(string today, bool isBroken) =>
        Assert.Equal(isBroken, Surface.Broken(["cli x needs [A --b]"], [today]).Any());

    [Theory, MemberData(nameof(Versions))]
    public async Task A_released_bundle_verifies_and_replays_without_vector_instructions(string version)
    {
        var laptop = new Terminal { Settings = { ["DOTNET_EnableHWIntrinsic"] = "0" } };
        var bundle = Releases.File(version, "bundle.zip");
        Assert.Equal(4, (int)(await laptop.Json("audit", "verify", bundle, "--key", Releases.File(version, "seal.public.pem")))["analyses"]!);
        Assert.Equal(5, (await laptop.Json("audit", "replay", bundle))["analyses"].Items().Count(one => (int)one["decisions"]! > 0));
    }

    [Fact]
    public async Task A_backup_of_today_restores_to_an_installation_that_verifies_and_goes_on()
    {
        var id = (await lab.Import(lab.NewRecording(), "kept", "S1", "--wait"))["id"].Text();
        await lab.Json("backup", "--out", lab.Folder["backup.tar"]);
        await InRestored(lab.Folder["backup.tar"], async copy =>
        {
            Assert.True(JsonNode.DeepEquals(await lab.Json("result", id), await copy.Json("result", id)));
            await copy.Json("import", lab.NewRecording(), "--study", "kept", "--subject", "S1", "--protocol", "electric-2009", "--wait");
            Assert.Equal(2, (int)(await copy.Json("audit", "verify", "kept", "--key", lab.Home["keys", "seal.public.pem"]))["analyses"]!);
            Assert.Contains("empty", await copy.Refused("restore", lab.Folder["backup.tar"]));
        });
    }

    // The store holds no private key, so this also shows that a trail verifies after its key was replaced.
    [Theory, MemberData(nameof(Versions))]
    public async Task A_released_store_opens_whole_and_commands_print_what_they_did(string version)
    {
        await using (var packed = new GZipStream(File.OpenRead(Releases.File(version, "store.tar.gz")), CompressionMode.Decompress))
        await using (var tar = File.Create(lab.Folder["released.tar"])) await packed.CopyToAsync(tar, Cancel);
        await InRestored(lab.Folder["released.tar"], async restored =>
        {
            foreach (var then in File.ReadLines(Releases.File(version, "printed.jsonl")).Select(Json.Read<Releases.Printed>))
            {
                var now = await restored.Json(then.Command);
                Assert.Empty(then.Paths.Except(Surface.Paths(now)));
                if (then.Whole is not null) Assert.Empty(Values(then.Whole).Except(Values(now)));
            }
        });
    }

    private async Task InRestored(string backup, Func<Terminal, Task> check)
    {
        var restored = new Terminal { Settings = { ["LIMS_HOME"] = lab.Folder[$"{Guid.NewGuid():N}"], ["LIMS_DATABASE"] = "", ["LIMS_BROKER"] = "" } };
        try
        {
            await restored.Json("restore", backup);
            await check(restored);
        }
        finally
        {
            await restored.Json("down");
        }
    }
}
