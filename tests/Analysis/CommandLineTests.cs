using System.Text.Json.Nodes;
using Lims.Installation;

namespace Lims.Tests.Analysis;

public class CommandLineTests : WithScratch
{
    private readonly Terminal lims = new();

    private string Simulated(string name = "a.edf") => Recordings.Simulate(Scratch[name], new() { FieldResponse = 60 });

    [Fact]
    public async Task Bad_input_gets_one_sentence_that_names_the_cause()
    {
        await File.WriteAllBytesAsync(Scratch["cut.edf"], (await File.ReadAllBytesAsync(Simulated(), Cancel))[..90_000], Cancel);
        await File.WriteAllTextAsync(Scratch["letter.edf"], "Dear colleague,", Cancel);
        (string File, string Cause)[] cases =
        [
            (Recordings.Patch(Simulated("lead.edf"), 256, "Fz"), "no lead O1"),
            (Scratch["cut.edf"], "cut short"),
            (Scratch["letter.edf"], "not an EEG recording"),
            (Scratch["absent.edf"], "no file"),
        ];
        foreach (var (file, cause) in cases) Assert.Contains(cause, await lims.Refused("analyze", file, "--protocol", "electric-2009"));
        Assert.Contains("no markers", await lims.Refused("analyze", RealData("rest/person-01.edf"), "--protocol", "electric-2009"));
    }

    [Theory, InlineData("analyze --protocl x"), InlineData("audit log pilot --service aquisition"), InlineData("audit log pilot --type ruling")]
    public async Task Wrong_usage_exits_with_2(string command) => Assert.Equal(2, (await lims.Run(command.Split(' '))).Code);

    [Theory, InlineData("Host=127.0.0.1", "", "Set both"), InlineData("postgres://127.0.0.1/lims", "amqp://127.0.0.1", "not a URL")]
    public async Task Outside_servers_that_are_named_wrongly_bind_no_installation(string database, string broker, string cause)
    {
        var terminal = new Terminal { Settings = { ["LIMS_HOME"] = Scratch["home"], ["LIMS_DATABASE"] = database, ["LIMS_BROKER"] = broker } };
        Assert.Contains(cause, await terminal.Refused("up"));
        Assert.Null(Setup.Load(new(Scratch["home"])));
    }

    [Theory]
    [InlineData("Lims__Auth__Audiense", "There is no setting Lims__Auth__Audiense."), InlineData("Lims__Blobs", "The setting Lims__Database is missing.")]
    public async Task A_service_with_a_wrong_setting_ends_with_one_sentence(string setting, string sentence)
    {
        var service = Path.Combine(Path.GetDirectoryName(Terminal.Program)!, "Lims.Statistics.Service.dll");
        var (code, printed) = await new Launch(Daemon.Dotnet("lims").Words[0], service) { Environment = { [setting] = "x" } }.Run(Cancel);
        Assert.Equal((1, sentence), (code, printed.Trim()));
    }

    [Fact]
    public async Task The_decisions_are_the_same_on_one_core_without_vector_instructions()
    {
        await File.WriteAllTextAsync(Scratch["few.yaml"], Edited("electric-2009", ("flips: 9999", "flips: 499")).Source, Cancel);
        string[] command = ["analyze", Simulated(), "--protocol", Scratch["few.yaml"]];
        var widest = new Terminal { Settings = { ["DOTNET_MaxVectorTBitWidth"] = "512" } };
        var plain = new Terminal { Settings = { ["DOTNET_EnableHWIntrinsic"] = "0", ["DOTNET_PROCESSOR_COUNT"] = "1" } };
        var result = await lims.Json(command);
        Assert.True((bool)result["response"]!);
        Assert.True(JsonNode.DeepEquals(result, await plain.Json(command)));
        Assert.True(JsonNode.DeepEquals(result, await widest.Json(command)));
    }

    [Fact]
    public async Task The_report_stands_alone_and_shows_a_users_text_as_text()
    {
        await File.WriteAllTextAsync(Scratch["mine.yaml"], Edited("electric-2009", ("title: 60 Hz", "title: <script>alert(1)</script>")).Source, Cancel);
        Directory.CreateDirectory(Scratch["out/figures"]);
        foreach (var earlier in new[] { "out/report.html", "out/figures/09-earlier.svg" }) await File.WriteAllTextAsync(Scratch[earlier], "", Cancel);
        await lims.Json("analyze", Simulated(), "--protocol", Scratch["mine.yaml"], "--out", Scratch["out"]);
        var page = await File.ReadAllTextAsync(Scratch["out/report.html"], Cancel);
        Assert.Contains("A response was found at field-on onset", page);
        Assert.Contains("Simulated data", page);
        Assert.Contains("&lt;script&gt;", page);
        Assert.DoesNotMatch("<script|(src|href)=\"(?!data:)", page);
        Assert.Equal(10, Directory.GetFiles(Scratch["out/figures"]).Select(System.Xml.Linq.XDocument.Load).Count());
    }
}
