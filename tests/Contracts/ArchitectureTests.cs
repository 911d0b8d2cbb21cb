using System.Reflection;
using System.Text.RegularExpressions;

namespace Lims.Tests.Contracts;

public partial class ArchitectureTests
{
    private static readonly string[] ServiceFolders =
        [.. Directory.GetDirectories(Path.Combine(Repository, "services")).Select(folder => Path.GetFileName(folder)).Where(name => name != "Shared")];

    public static TheoryData<string> Services => [.. ServiceFolders];

    private static IEnumerable<string> ReferencesOf(string assembly) => Assembly.Load(assembly).GetReferencedAssemblies().Select(reference => reference.Name!);

    private static string[] FilesIn(string folder, string pattern) =>
        Directory.GetFiles(Path.Combine(Repository, folder), pattern, SearchOption.AllDirectories);

    private static IEnumerable<string> Holding(Regex forbidden, string folder, string pattern)
    {
        Assert.NotEmpty(FilesIn(folder, pattern));
        return FilesIn(folder, pattern).Where(file => forbidden.IsMatch(File.ReadAllText(file)));
    }

    [Theory, MemberData(nameof(Services))]
    public void No_service_references_another(string service)
    {
        var others = string.Join('|', ServiceFolders.Except([service]));
        Assert.Empty(Holding(new($@"Lims\.({others})\."), $"services/{service}", "*.csproj"));
    }

    [Theory, MemberData(nameof(Services))]
    public void A_service_has_only_its_rooms(string service)
    {
        string[] rooms = service == "Reporting" ? ["Console", "Core", "Ledgers", "Service"] : ["Core", "Service"];
        Assert.Equal(rooms, FilesIn($"services/{service}", "*.csproj").Select(project => Directory.GetParent(project)!.Name).Order());
    }

    [Theory, MemberData(nameof(Services))]
    public void A_core_knows_no_database_broker_network_or_clock(string service)
    {
        Assert.DoesNotContain(ReferencesOf($"Lims.{service}.Core"), name => Impure().IsMatch(name));
        Assert.Empty(Holding(Clock(), $"services/{service}/Core", "*.cs"));
    }

    [Theory]
    [InlineData("lims", @"\.Service$|Reporting\.(Ledgers|Console)|^(Marten|Npgsql|MassTransit|RabbitMQ)")]
    [InlineData("lims", @"^Lims\.(Preprocessing|RecurrenceAnalysis|Statistics|Cointegration)\.")]
    [InlineData("Lims.Offline", @"^(lims$|Lims\.(Hosting|Installation)|Grpc|Spectre|System\.CommandLine|System\.Console)")]
    [InlineData("Lims.Installation", @"^(lims$|Lims\.Offline|Spectre|System\.CommandLine|System\.Console)|\.Service$")]
    [InlineData("Lims.Reporting.Console", @"^(Marten|Npgsql|MassTransit)|\.Service$")]
    [InlineData("Lims.Reporting.Ledgers", @"^(Microsoft\.AspNetCore|Grpc|Lims\.Reporting\.(Console|Service))")]
    public void A_room_uses_nothing_that_belongs_to_another(string room, string forbidden) =>
        Assert.DoesNotContain(ReferencesOf(room), name => Regex.IsMatch(name, forbidden));

    [Fact]
    public void The_command_line_has_only_commands_calls_and_printing() =>
        Assert.Equal(["Commands", "Remote", "Terminal"], Directory.GetDirectories(Path.Combine(Repository, "tools", "Cli")).Select(Path.GetFileName).Order());

    [Fact]
    public void The_markup_of_a_page_fetches_nothing() => Assert.Empty(Holding(Fetching(), "services/Reporting/Console", "*.razor"));

    [Fact]
    public void The_console_writes_no_markup_in_strings() => Assert.Empty(Holding(MarkupInString(), "services/Reporting/Console", "*.cs"));

    [Fact]
    public void The_architecture_page_names_every_room()
    {
        var page = File.ReadAllText(Path.Combine(Repository, "docs", "architecture.md"));
        var rooms = FilesIn("tools", "*.csproj").Concat(FilesIn("services/Reporting", "*.csproj")).Select(project => Directory.GetParent(project)!.Name);
        Assert.All(rooms, room => Assert.Matches($"`[A-Za-z/]*{room}`", page));
    }

    [GeneratedRegex(@"^(Marten|MassTransit|Npgsql|RabbitMQ|Grpc|System\.Net\.(Http|Sockets)|Microsoft\.AspNetCore|Lims\.Hosting)")]
    private static partial Regex Impure();

    [GeneratedRegex(@"\.(Utc)?Now\b|Stopwatch|TimeProvider|Random\.Shared")]
    private static partial Regex Clock();

    [GeneratedRegex(@"\bawait\b|@inject (?!Visitor )|Visitor\.To\(")]
    private static partial Regex Fetching();

    [GeneratedRegex(@"</(a|p|div|td|li|span|form|h\d)>")]
    private static partial Regex MarkupInString();
}
