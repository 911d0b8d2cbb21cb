using System.Net;
using System.Text.RegularExpressions;
using Google.Protobuf;
using Google.Protobuf.Reflection;
using Grpc.Core;
using Grpc.Net.Client;
using Lims.Contracts;
using Lims.Contracts.Trail;

namespace Lims.Tests.Installed;

[Collection<InTheLab>]
public partial class ClosedStudyTests(Lab lab)
{
    private const string Study = "hushed-study", Subject = "Hushed1";

    /// <summary>Routes whose requests name no study. Any other must refuse a stranger, so a new route has to be placed.</summary>
    private static readonly string[] OfNoStudy =
    [
        "EventStore/", "Operations/", "People/", "Intake/", "Rig/", "Equipment/", "Audit/Rebuild", "Catalogue/ListStudies", "Catalogue/GetEquipment",
        "Catalogue/ListUses",
    ];

    private string Stranger => lab.Token("eve", [.. Roles.OfPeople]);

    [GeneratedRegex(@"app\.MapGet\(""(/[^""]*)""")]
    private static partial Regex PageRoute();

    private async Task<(string Analysis, string Recording, string Pooling)> Closed()
    {
        var result = await lab.Import(lab.NewRecording(), Study, Subject, "--wait");
        await lab.Json(
            "subject", "adverse", Subject, "--study", Study, "--what", "hushed headache",
            "--severity", "mild", "--relation", "possible", "--outcome", "ongoing");
        await lab.Json("study", "members", Study, "--add", "mia");
        return (result["id"].Text(), result["recording"].Text(), (await lab.Json("study", "analyze", Study))["id"].Text());
    }

    /// <summary>A request with the value in each field of that name, at any depth; null where it has none.</summary>
    private static IMessage? Naming(MessageDescriptor type, string name, string value)
    {
        foreach (var field in type.Fields.InFieldNumberOrder().Where(field => !field.IsRepeated))
        {
            var content = field.FieldType == FieldType.Message ? Naming(field.MessageType, name, value) : field.Name == name ? (object)value : null;
            if (content is null) continue;
            var request = type.Parser.ParseFrom([]);
            field.Accessor.SetValue(request, content);
            return request;
        }
        return null;
    }

    [Fact]
    public async Task Every_route_and_page_refuses_a_stranger_whatever_their_roles_and_no_list_shows_the_study()
    {
        var (analysis, recording, pooling) = await Closed();
        await RefusesEveryCall(analysis, recording, pooling);

        var pages = Directory.GetFiles(Path.Combine(Repository, "services", "Reporting", "Console"), "*.cs", SearchOption.AllDirectories)
            .SelectMany(file => PageRoute().Matches(File.ReadAllText(file)), (_, match) => match.Groups[1].Value)
            .Where(path => !path.StartsWith("/assets", StringComparison.Ordinal)).Concat(["/studies", "/subjects", "/recordings"]).ToList();
        Assert.InRange(pages.Count, 30, 100);
        foreach (var page in pages)
        {
            var path = page.Replace("{id}", analysis);
            foreach (var query in new[] { $"study={Study.ToUpperInvariant()}&subject={Subject}", $"id={recording}", $"id={pooling}", $"other={analysis}" })
                Assert.Equal((path, HttpStatusCode.Forbidden), (path, (await Get($"{path}?{query}", Stranger)).Status));
            foreach (var query in new[] { "", "?q=hush" }) Assert.DoesNotMatch($"(?i)hushed|{recording}", (await Get(path + query, Stranger)).Text);
        }
        foreach (var path in new[] { "/", "/?q=hush", "/studies", "/subjects", "/recordings", $"/results/{analysis}" })
            Assert.Contains(Study, (await Get(path, lab.Token("mia", [.. Roles.OfPeople]))).Text);

        using var eve = lab.Connect(Stranger);
        Assert.DoesNotContain(Study, (await eve.Catalogue.ListStudiesAsync(new(), cancellationToken: Cancel)).Studies.Select(study => study.Name));
        foreach (var service in Services.All) Assert.False(await Events(service).AnyAsync(e => e.Json.Contains(Study), Cancel));
        await Assert.ThrowsAsync<RpcException>(async () => await Events(Services.Acquisition, Streams.Study(Study)).AnyAsync(Cancel));

        IAsyncEnumerable<V1.Event> Events(string service, params string[] streams) => new V1.EventStore.EventStoreClient(eve.To(service))
            .ReadEvents(new() { Streams = { streams } }, cancellationToken: Cancel).ResponseStream.ReadAllAsync(Cancel);
    }

    [Fact]
    public async Task No_slip_opens_a_study_and_only_an_admin_with_a_reason_gets_in_from_outside()
    {
        var (olga, eve, ada) = (lab.As("olga", Roles.Operator), lab.As("eve", Roles.Operator), lab.As("ada", Roles.Admin));
        string[] members = ["study", "members", "guarded"];
        await olga.Json("study", "create", "guarded");
        Assert.Contains("whoever registered", await eve.Refused([.. members, "--add", "eve"]));
        Assert.Equal("Closed the study to all but bbo, olga.", (await olga.Run([.. members, "--add", "bbo"])).Out.Trim());
        Assert.Contains("Only a member", await eve.Refused([.. members, "--add", "eve"]));
        Assert.Contains("is no member", await olga.Refused([.. members, "--remove", "bob"]));
        Assert.Contains("last member", await olga.Refused([.. members, "--remove", "bbo,olga"]));
        Assert.Contains("takes an admin", await olga.Refused([.. members, "--open", "--reason", "done"]));
        Assert.Contains("needs --reason", await ada.Refused([.. members, "--open"]));
        Assert.Contains("closed to you", await eve.Refused("study", "show", "guarded"));

        await ada.Json([.. members, "--open", "--reason", "published"]);
        await eve.Json("study", "show", "guarded");
    }

    private async Task RefusesEveryCall(string analysis, string recording, string pooling)
    {
        var services = typeof(V1.Added).Assembly.GetTypes().Select(type => type.GetProperty("Descriptor")?.GetValue(null)).OfType<ServiceDescriptor>().ToList();
        (string Field, string Value)[] names =
        [
            ("study", Study), ("study", $" {Study.ToUpperInvariant()}\0"), ("recording_id", recording),
            .. new[] { analysis, recording, pooling, Study, Streams.IdOf(Streams.Study(Study)) }.Select(id => ("id", id)),
        ];
        foreach (var host in new[] { Services.Acquisition, Services.Reporting, Services.RigControl })
        {
            using var channel = GrpcChannel.ForAddress(lab.Setup.GrpcAddress(host), new() { HttpHandler = new SocketsHttpHandler { UseProxy = false } });
            var routes = await AccessTests.RoutesOf(lab, host);
            foreach (var (service, method) in routes.Where(route => route.Service.StartsWith("lims.", StringComparison.Ordinal)))
            {
                var (route, type) = ($"{service.Split('.')[^1]}/{method}", services.Single(one => one.FullName == service).FindMethodByName(method).InputType);
                // Sessions have a test of their own, and so has the naming of members.
                if (OfNoStudy.Any(route.StartsWith) || type.FindFieldByName("session") is not null || method == "SetMembers") continue;
                var requests = names.Select(name => Naming(type, name.Field, name.Value)).OfType<IMessage>().ToList();
                Assert.True(requests.Count > 0, $"{route} names its study in no known way.");
                foreach (var request in requests)
                {
                    var status = await AccessTests.Call(channel, service, method, Stranger, request.ToByteArray());
                    Assert.True(status == StatusCode.PermissionDenied, $"{route} answers {request} with {status}.");
                }
            }
        }
    }

    private async Task<(HttpStatusCode Status, string Text)> Get(string address, string token)
    {
        using var http = new HttpClient(new SocketsHttpHandler { UseProxy = false }) { BaseAddress = new(lab.Setup.HttpAddress(Services.Reporting)) };
        http.DefaultRequestHeaders.Authorization = new("Bearer", token);
        using var reply = await http.GetAsync(address, Cancel);
        return (reply.StatusCode, await reply.Content.ReadAsStringAsync(Cancel));
    }
}
