using System.Reflection;
using System.Text.RegularExpressions;

namespace Lims.Tests.Contracts;

public partial class ArchitectureTests
{
    private static readonly string[] ServiceFolders =
        [.. Directory.GetDirectories(Path.Combine(Repository, "services")).Select(folder => Path.GetFileName(folder)).Where(name => name != "Shared")];

    public static TheoryData<string> Services => [.. ServiceFolders];

    private static IEnumerable<string> ReferencesOf(string assembly) => Assembly.Load(assembly).GetReferencedAssemblies().Select(reference => reference.Name!);

    [Theory, MemberData(nameof(Services))]
    public void No_service_references_another(string service)
    {
        var projects = Directory.GetFiles(Path.Combine(Repository, "services", service), "*.csproj", SearchOption.AllDirectories);
        Assert.Equal(2, projects.Length);
        Assert.DoesNotContain(ServiceFolders, other => other != service && projects.Any(project => File.ReadAllText(project).Contains($"Lims.{other}.")));
    }

    [Theory, MemberData(nameof(Services))]
    public void A_core_knows_no_database_broker_network_or_clock(string service)
    {
        Assert.DoesNotContain(ReferencesOf($"Lims.{service}.Core"), name => Impure().IsMatch(name));
        var sources = Directory.GetFiles(Path.Combine(Repository, "services", service, "Core"), "*.cs", SearchOption.AllDirectories);
        Assert.DoesNotContain(sources, source => Clock().IsMatch(File.ReadAllText(source)));
    }

    [Fact]
    public void The_command_line_uses_no_code_of_a_service_host() =>
        Assert.DoesNotContain(ReferencesOf("lims"), name => name.EndsWith(".Service", StringComparison.Ordinal));

    [GeneratedRegex(@"^(Marten|MassTransit|Npgsql|RabbitMQ|Grpc|System\.Net\.(Http|Sockets)|Microsoft\.AspNetCore|Lims\.Hosting)")]
    private static partial Regex Impure();

    [GeneratedRegex(@"\.(Utc)?Now\b|Stopwatch|TimeProvider|Random\.Shared")]
    private static partial Regex Clock();
}
