using System.CommandLine;
using System.Reflection;
using System.Text.Json;
using System.Text.Json.Nodes;
using Google.Protobuf.Reflection;
using Lims.Cli.Commands;
using Lims.Contracts;
using Lims.Contracts.Protocols;
using Lims.Contracts.Trail;
using Lims.RigControl.Core.Rigs;

namespace Lims.Tests.Released;

/// <summary>What programs and files can depend on, one fact to a line. A later release may add lines, and must keep these.</summary>
internal static class Surface
{
    private const BindingFlags Declared = BindingFlags.Public | BindingFlags.Instance | BindingFlags.Static | BindingFlags.DeclaredOnly;

    private static readonly Type[] Exported = typeof(Json).Assembly.GetExportedTypes();

    public static IEnumerable<string> Lines() => Protos().Concat(Flags(CommandList.Root(), "lims"))
        .Concat(EventTypes.ByName.Select(known => $"event {known.Key} {known.Value.Name}"))
        .Concat(Shapes([typeof(TrailEvent), typeof(EvokedProtocol), typeof(ErpProtocol), typeof(DcProtocol), typeof(RigFile), .. EventTypes.ByName.Values]))
        .Concat(Members()).Distinct().Order(StringComparer.Ordinal);

    /// <summary>Each path in a document, with the kind of its value.</summary>
    public static IEnumerable<string> Paths(JsonNode? node, string path = "") => node switch
    {
        JsonObject fields => fields.SelectMany(field => Paths(field.Value, $"{path}.{field.Key}")),
        JsonArray items => items.SelectMany(item => Paths(item, $"{path}[]")).Distinct(),
        null => [],
        _ => [$"{path} {(node.GetValueKind() is JsonValueKind.True or JsonValueKind.False ? "Boolean" : node.GetValueKind())}"],
    };

    private static IEnumerable<string> Protos()
    {
        IEnumerable<string> Fields(MessageDescriptor message) =>
            message.NestedTypes.SelectMany(Fields).Concat(message.Fields.InFieldNumberOrder().Select(field =>
            $"proto {field.FullName} = {field.FieldNumber} {field.ToProto().Label} "
            + $"{(field.FieldType == FieldType.Message ? field.MessageType.Name : field.FieldType)}"));
        return Exported.Select(type => type.GetProperty("Descriptor", Declared)?.GetValue(null)).OfType<FileDescriptor>().SelectMany(file =>
            file.MessageTypes.SelectMany(Fields).Concat(file.Services.SelectMany(service => service.Methods).Select(rpc =>
                $"rpc {rpc.FullName}({(rpc.IsClientStreaming ? "stream " : "")}{rpc.InputType.Name}) "
                + $"{(rpc.IsServerStreaming ? "stream " : "")}{rpc.OutputType.Name}")));
    }

    /// <summary>The released lines that no longer hold. A command or type may come to need less.</summary>
    public static IEnumerable<string> Broken(IEnumerable<string> released, List<string> today)
    {
        static string[] Names(string list) => list.TrimEnd(']').Split(' ', StringSplitOptions.RemoveEmptyEntries);
        static bool NeedsLess(string now, string then) =>
            now.Split(" needs [") is [var what, var needed] && then.Split(" needs [") is [var same, var before]
            && what == same && !Names(needed).Except(Names(before)).Any();
        return released.Except(today).Where(then => !today.Exists(now => NeedsLess(now, then)));
    }

    // What is required is one line, so that adding to it is a break.
    private static IEnumerable<string> Flags(Command command, string path) =>
    [
        $"cli {path} needs [{string.Join(' ', command.Arguments.Where(a => a.Arity.MinimumNumberOfValues > 0).Select(a => a.Name)
            .Concat(command.Options.Where(option => option.Required).Select(option => option.Name)))}]",
        .. command.Options.Select(option => $"cli {path} {option.Name} {Short(option.ValueType)}"),
        .. command.Subcommands.SelectMany(inner => Flags(inner, $"{path} {inner.Name}")),
    ];

    private static IEnumerable<string> Shapes(Type[] roots)
    {
        var (seen, waiting) = (new HashSet<Type>(), new Stack<Type>(roots));
        while (waiting.TryPop(out var type))
        {
            foreach (var part in type.GenericTypeArguments.Append(type.GetElementType()).OfType<Type>()) waiting.Push(part);
            if (type.Namespace?.StartsWith("Lims", StringComparison.Ordinal) != true || type.IsArray || !seen.Add(type)) continue;
            foreach (var value in type.IsEnum ? Enum.GetValues(type).Cast<Enum>() : []) yield return $"json {type.Name} is {value.Name()}";
            if (type.IsEnum) continue;
            yield return $"json {type.Name} "
                + $"needs [{string.Join(' ', type.GetConstructors()[0].GetParameters().Where(p => !p.HasDefaultValue).Select(p => p.Name))}]";
            foreach (var property in type.GetProperties().Where(property => property.CanWrite))
            {
                waiting.Push(property.PropertyType);
                yield return $"json {type.Name}.{property.Name} {Short(property.PropertyType)}";
            }
        }
    }

    private static IEnumerable<string> Members() =>
        from type in Exported
        where type.Namespace != "Lims.V1"
        from method in type.GetMethods(Declared).Concat<MethodBase>(type.GetConstructors())
        where !method.IsDefined(typeof(System.Runtime.CompilerServices.CompilerGeneratedAttribute)) && !method.Name.Contains('<')
        select $"class {type.FullName}.{method.Name}({string.Join(", ", method.GetParameters().Select(p => Short(p.ParameterType)))})"
            + $" {Short((method as MethodInfo)?.ReturnType)}".TrimEnd();

    private static string Short(Type? type) =>
        type is { IsGenericType: true } ? $"{type.Name.Split('`')[0]}<{string.Join(",", type.GenericTypeArguments.Select(Short))}>" : type?.Name ?? "";
}
