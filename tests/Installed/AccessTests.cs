using System.Net;
using Google.Protobuf.Reflection;
using Grpc.Core;
using Grpc.Net.Client;
using Grpc.Reflection.V1Alpha;
using Lims.Contracts;
using Lims.Installation;

namespace Lims.Tests.Installed;

[Collection<InTheLab>]
public class AccessTests(Lab lab)
{
    private static readonly Marshaller<byte[]> Raw = new(bytes => bytes, bytes => bytes);

    /// <summary>The table in the docs: a route, or a whole service, and its roles.</summary>
    public static Dictionary<string, string[]> Documented { get; } = File.ReadLines(Path.Combine(Repository, "docs", "access.md"))
        .Where(line => line.StartsWith("| `", StringComparison.Ordinal) && line.Split('|').Length == 5)
        .Select(line => line.Replace("`", "").Split('|', StringSplitOptions.TrimEntries))
        .SelectMany(cells => cells[1].Split(", ").Select(route => (route, cells[2] == "any person" ? [.. Roles.OfPeople] : cells[2].Split(", "))))
        .ToDictionary();

    internal static async Task<List<(string Service, string Method)>> RoutesOf(Lab lab, string host)
    {
        using var lims = lab.Connect();
        using var reflection = new ServerReflection.ServerReflectionClient(lims.To(host)).ServerReflectionInfo(cancellationToken: Cancel);
        async Task<ServerReflectionResponse> Ask(ServerReflectionRequest request)
        {
            await reflection.RequestStream.WriteAsync(request, Cancel);
            await reflection.ResponseStream.MoveNext(Cancel);
            return reflection.ResponseStream.Current;
        }

        var routes = new List<(string, string)>();
        foreach (var name in (await Ask(new() { ListServices = "" })).ListServicesResponse.Service.Select(service => service.Name))
        {
            var files =
                (await Ask(new() { FileContainingSymbol = name })).FileDescriptorResponse.FileDescriptorProto.Select(FileDescriptorProto.Parser.ParseFrom);
            routes.AddRange(files.SelectMany(file => file.Service.Where(s => $"{file.Package}.{s.Name}" == name)).SelectMany(s => s.Method)
                .Select(method => (name, method.Name)));
        }
        return routes;
    }

    // Every kind of call looks the same on the wire. The usual message is not valid, so a call that is let in does nothing.
    internal static async Task<StatusCode> Call(GrpcChannel channel, string service, string method, string? token, byte[]? message = null)
    {
        var options = new CallOptions(token is null ? [] : [new("authorization", $"Bearer {token}")], DateTime.UtcNow.AddSeconds(60));
        using var call = channel.CreateCallInvoker()
            .AsyncServerStreamingCall(new Method<byte[], byte[]>(MethodType.ServerStreaming, service, method, Raw, Raw), null, options, message ?? [0xFF]);
        return (await Record.ExceptionAsync(() => call.ResponseStream.MoveNext(Cancel)) as RpcException)?.StatusCode ?? StatusCode.OK;
    }

    [Fact]
    public async Task No_route_but_the_health_checks_answers_without_a_token_and_each_role_reaches_only_what_the_docs_give_it()
    {
        string[] roles = [.. Roles.OfPeople, Roles.RigControl, Roles.Reporting, "stranger"];
        var (tokens, walked) = (roles.ToDictionary(role => role, role => lab.Token("someone", role)), new HashSet<string>());
        foreach (var host in Services.All)
        {
            using var channel = GrpcChannel.ForAddress(lab.Setup.GrpcAddress(host), new() { HttpHandler = new SocketsHttpHandler { UseProxy = false } });
            foreach (var (service, method) in await RoutesOf(lab, host))
            {
                var (name, isHealth) = (service.Split('.')[^1], service == "grpc.health.v1.Health");
                Assert.Equal(!isHealth, await Call(channel, service, method, null) == StatusCode.Unauthenticated);
                if (isHealth) continue;
                var listed = Documented.ContainsKey($"{name}/{method}") ? $"{name}/{method}" : name;
                var reached = await roles.ToAsyncEnumerable()
                    .Where(async (role, _) => await Call(channel, service, method, tokens[role]) != StatusCode.PermissionDenied).ToListAsync(Cancel);
                Assert.True(reached.Order().SequenceEqual(Documented[listed].Order()), $"{service}/{method} answers {string.Join(", ", reached)}");
                walked.Add(listed);
            }
            using var http = new HttpClient(new SocketsHttpHandler { UseProxy = false });
            Assert.Equal(HttpStatusCode.OK, (await http.GetAsync($"{lab.Setup.HttpAddress(host)}/health/ready", Cancel)).StatusCode);
            Assert.Equal(HttpStatusCode.Unauthorized, (await http.GetAsync($"{lab.Setup.HttpAddress(host)}/anything", Cancel)).StatusCode);
        }
        Assert.Equal(Documented.Keys.Where(route => char.IsUpper(route[0])).Order(), walked.Order());
    }

    [Fact]
    public async Task Expired_wrongly_signed_and_unsigned_tokens_fail()
    {
        var others = new Keys(new(lab.Folder["others"]));
        others.Ensure();
        var unsigned = $"{System.Buffers.Text.Base64Url.EncodeToString("""{"alg":"none"}"""u8)}.{lab.Token("eve", Roles.Admin).Split('.')[1]}.";
        foreach (var token in new[] { new Keys(lab.Home).Token("eve", Roles.OfPeople, TimeSpan.FromSeconds(-5)), others.OwnersToken(), unsigned })
        {
            using var lims = lab.Connect(token);
            Assert.Equal(StatusCode.Unauthenticated,
                (await Assert.ThrowsAsync<RpcException>(async () => await lims.Catalogue.ListStudiesAsync(new(), cancellationToken: Cancel))).StatusCode);
        }
    }

    [Fact]
    public async Task The_actor_comes_from_the_token_and_keys_are_the_owners_alone()
    {
        Assert.Equal("olga", (await lab.As("olga", Roles.Operator).Json("study", "create", "whose"))["events"]![0]!["actor"].Text());
        Assert.Equal(
            "You have no role that may do this; it takes operator or analyst.", await lab.As("bob", Roles.Auditor).Refused("study", "create", "bobs"));
        Assert.Contains("operator or analyst", await lab.As("bob", Roles.Auditor)
            .Refused("import", lab.NewRecording(), "--study", "whose", "--subject", "S1", "--protocol", "electric-2009"));
        Assert.All(Directory.GetFiles(lab.Home["keys"]),
            key => Assert.True(OperatingSystem.IsWindows() || File.GetUnixFileMode(key) == (UnixFileMode.UserRead | UnixFileMode.UserWrite)));
    }
}
