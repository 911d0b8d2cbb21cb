using System.Text.Json.Nodes;
using Grpc.Core;
using Grpc.Health.V1;
using Grpc.Reflection.V1Alpha;
using Lims.Contracts;
using Lims.Contracts.Trail;
using Npgsql;

namespace Lims.Tests.Installed;

[Collection<InTheLab>]
public class ImportTests(Lab lab)
{
    [Fact]
    public async Task The_services_decide_as_analyze_does_and_leave_an_unbroken_trail()
    {
        var file = lab.NewRecording(response: true);
        var result = await lab.Import(file, "same", "S1", "--wait");
        Assert.True((bool)result["response"]!);
        Assert.True(JsonNode.DeepEquals((await lab.Json("analyze", file, "--protocol", "electric-2009"))["blocks"], result["blocks"]));

        var events = (await lab.Log(result["id"].Text())).ConvertAll(e => Json.Read<TrailEvent>(e.ToJsonString()));
        Assert.Equal(["acquisition", "preprocessing", "recurrenceanalysis", "statistics", "reporting"], events.Select(e => e.Service).Distinct());
        Assert.All(events, e => Assert.Equal(e.Hash, e.ComputeHash()));
        Assert.All(events.Where(e => e.Cause is not null), e => Assert.Contains(e.Cause, events.Select(cause => cause.Link)));
        Assert.Contains("A response was found", await File.ReadAllTextAsync(
            (await lab.Json("report", result["id"].Text(), "--out", lab.Folder["r.html"]))["report"].Text(), Cancel));
    }

    [Fact]
    public async Task The_same_file_twice_gives_one_analysis_and_never_a_second_subject()
    {
        var file = lab.NewRecording();
        var replies = await Task.WhenAll(lab.Import(file, "twice", "S1", "--wait"), lab.Import(file, "Twice", "s1", "--wait"));
        Assert.Equal(replies[0]["id"].Text(), replies[1]["id"].Text());
        Assert.Single(await lab.Log("twice"), e => e["type"].Text() == "analysis-requested");
        Assert.Contains(
            "already in study", await lab.Refused("import", file, "--study", "twice", "--subject", "S2", "--protocol", "electric-2009", "--create"));
    }

    [Fact]
    public async Task Bad_input_ends_in_an_event_with_its_reason()
    {
        string[] rest = ["--study", "bad", "--subject", "S1", "--protocol", "electric-2009", "--wait"];
        Assert.Contains("no study 'bad'", await lab.Refused(["import", lab.NewRecording(), .. rest]));
        await File.WriteAllTextAsync(lab.Folder["letter.edf"], "Dear colleague,", Cancel);
        Assert.Contains("not an EEG recording", await lab.Refused(["import", lab.Folder["letter.edf"], .. rest, "--create"]));
        Assert.Contains("no lead O1", await lab.Refused(["import", Recordings.Patch(lab.NewRecording(), 256, "Fz"), .. rest, "--create"]));
        Assert.Equal(["import-failed", "analysis-failed"], (await lab.Log("bad")).Select(e => e["type"].Text()).Where(type => type.Contains("failed")));
    }

    [Fact]
    public async Task A_name_in_the_header_stays_out_of_the_trail_and_the_file_can_still_be_restored()
    {
        var file = Recordings.Patch(lab.NewRecording(), 8, "P7 F 02-MAY-1951 Named_Person");
        var recording = (await lab.Import(file, "names", "S1", "--wait"))["recording"].Text();
        var original = await File.ReadAllBytesAsync(file, Cancel);
        var elsewhere = Directory.GetFiles(lab.Home["blobs", recording]).Concat(Directory.GetFiles(lab.Home.Logs)).Select(File.ReadAllText);
        Assert.All(
            [(await lab.Json("audit", "log", "names")).ToJsonString(), .. elsewhere], text => Assert.DoesNotMatch($"Named_Person|{Hashes.Of(original)}", text));

        using var lims = lab.Connect();
        using var download = lims.Recordings.GetOriginal(new() { RecordingId = recording }, cancellationToken: Cancel);
        Assert.Equal(original, await download.ResponseStream.ReadAllAsync(Cancel).SelectMany(piece => piece.Data).ToArrayAsync(Cancel));
    }

    [Fact]
    public async Task Every_service_answers_health_checks_and_reflection()
    {
        using var lims = lab.Connect();
        foreach (var service in Services.All)
        {
            var health = await new Health.HealthClient(lims.To(service)).CheckAsync(new(), cancellationToken: Cancel);
            Assert.Equal(HealthCheckResponse.Types.ServingStatus.Serving, health.Status);
            using var reflection = new ServerReflection.ServerReflectionClient(lims.To(service)).ServerReflectionInfo(cancellationToken: Cancel);
            await reflection.RequestStream.WriteAsync(new() { ListServices = "" }, Cancel);
            await reflection.ResponseStream.MoveNext(Cancel);
            Assert.Contains(reflection.ResponseStream.Current.ListServicesResponse.Service, listed => listed.Name == "lims.v1.EventStore");
        }
    }

    [Theory]
    [InlineData("select * from acquisition.mt_events")]
    [InlineData("update statistics.mt_events set data = '{}'")]
    [InlineData("delete from statistics.mt_events")]
    [InlineData("delete from statistics.mt_streams")]
    [InlineData("truncate statistics.mt_events")]
    [InlineData("drop table statistics.mt_events")]
    public async Task A_service_can_neither_read_anothers_tables_nor_change_its_own_events(string sql)
    {
        var login = new NpgsqlConnectionStringBuilder(lab.OwnerDatabase) { Username = "lims_statistics", Password = lab.Setup.Password(Services.Statistics) };
        await using var database = NpgsqlDataSource.Create(login);
        var refusal = await Assert.ThrowsAsync<PostgresException>(() => database.CreateCommand(sql).ExecuteNonQueryAsync(Cancel));
        Assert.Equal(PostgresErrorCodes.InsufficientPrivilege, refusal.SqlState);
    }
}
