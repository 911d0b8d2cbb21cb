using System.CommandLine;
using System.Text.Json;
using Lims.Cli.Terminal;
using Lims.Contracts.Protocols;
using Lims.Contracts.Yaml;

namespace Lims.Cli.Commands;

internal static class ProtocolCommands
{
    private static readonly Argument<string> Protocol = new("PROTOCOL") { Description = "A built-in protocol's name, or the path of a YAML file" };

    public static Command Create() => new("protocol", "List, copy and check protocols")
    {
        new Command("list", "List the built-in protocols").Does(List),
        new Command("show", "Print a protocol, to copy and change") { Protocol }.Does(Show, "protocol show electric-2009 > mine.yaml"),
        new Command("check", "Check a protocol and print its hash") { Protocol }.Does(Check, "protocol check mine.yaml"),
        Schema("protocols", YamlSchema.OfProtocols),
    };

    public static Command Schema(string of, Func<string> schema) => new Command("schema", $"Print the JSON Schema of {of}, for an editor")
        .Does(call => call.Output.Answer(JsonElement.Parse(schema()), () => Output.Verbatim(schema())));

    private static void List(Call call)
    {
        var all = BuiltInProtocols.Names.Select(BuiltInProtocols.Named).Select(p => new { p.Name, p.Settings().Title, p.Hash }).ToList();
        call.Output.Answer(new { Protocols = all }, () => call.Output.Table(["Protocol", "Title"], all.Select(p => new[] { p.Name, p.Title })));
    }

    private static void Show(Call call)
    {
        var protocol = Common.LocalProtocol(call.Need(Protocol));
        call.Output.Answer(protocol, () => Output.Verbatim(protocol.Source));
    }

    private static void Check(Call call)
    {
        var protocol = Common.LocalProtocol(call.Need(Protocol));
        call.Output.Answer(new { protocol.Name, protocol.Hash }, $"Protocol {protocol.Name} is valid; its hash is {protocol.Hash}.");
    }
}
