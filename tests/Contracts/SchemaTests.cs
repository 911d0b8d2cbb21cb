using Lims.Contracts.Protocols;
using Lims.Simulators.Rigs;

namespace Lims.Tests.Contracts;

public class SchemaTests : WithScratch
{
    private const string Validate = """
        import json, re, sys, jsonschema, yaml
        # In YAML 1.2, which editors read, 9e8 is a number.
        yaml.SafeLoader.add_implicit_resolver("tag:yaml.org,2002:float", re.compile(r"^[0-9.]+e[0-9]+$"), list("0123456789"))
        schema = json.load(open(sys.argv[1]))
        jsonschema.Draft7Validator.check_schema(schema)
        print(*(int(jsonschema.Draft7Validator(schema).is_valid(yaml.safe_load(open(path)))) for path in sys.argv[2:]), sep="", end="")
        """;

    private static string PathOf(string name) => Path.Combine(Repository, "contracts", "schemas", $"{name}.schema.json");

    /// <summary>A digit for each text: 1 where Python's validator takes it.</summary>
    private async Task<string> Valid(string schema, params string[] texts)
    {
        await Checkers.Need("schema");
        foreach (var (index, text) in texts.Index()) await File.WriteAllTextAsync(Scratch[$"{index}.yaml"], text, Cancel);
        return (await Python(["-c", Validate, PathOf(schema), .. texts.Select((_, index) => Scratch[$"{index}.yaml"])])).Trim();
    }

    [Theory, InlineData("protocol"), InlineData("rig")]
    public async Task The_published_schema_is_the_one_that_the_command_prints(string name) =>
        Assert.Equal(await File.ReadAllTextAsync(PathOf(name), Cancel), (await new Terminal().Run(name, "schema")).Out);

    [Fact]
    public async Task Every_built_in_protocol_is_valid() =>
        Assert.Equal(new string('1', BuiltInProtocols.Names.Count), await Valid("protocol", [.. BuiltInProtocols.Names.Select(BuiltInProtocols.SourceOf)]));

    [Fact]
    public async Task A_wrong_key_range_or_choice_in_a_protocol_is_not()
    {
        (string Old, string New)[] slips = [("restSeconds", "restSecond"), ("flips: 9999", "flips: 9"), ("output: plates", "output: plate"), ("title:", "#")];
        Assert.Equal("0000", await Valid("protocol", [.. slips.Select(slip => Recordings.Electric.Source.Replace(slip.Old, slip.New))]));
    }

    [Fact]
    public async Task The_simulators_rig_file_is_valid_and_one_with_an_unknown_driver_is_not()
    {
        var rig = new SimulatedRig(Scratch.Path, 1, 2, 3, 4, 5).RigFile;
        Assert.Equal("10", await Valid("rig", rig, rig.Replace("driver: rda", "driver: rdb")));
    }
}
