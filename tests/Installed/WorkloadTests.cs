using System.Net;
using Lims.Contracts;
using Lims.Installation;

namespace Lims.Tests.Installed;

[Collection<InTheLab>]
public class WorkloadTests(Lab lab)
{
    private async Task<string> Saved(string name, string yaml)
    {
        await File.WriteAllTextAsync(lab.Folder[name], yaml, Cancel);
        return lab.Folder[name];
    }

    [Fact]
    public async Task An_analysis_past_the_limit_is_refused_on_import_and_afterwards_and_nothing_is_kept()
    {
        var (protocol, file) = (await Saved("ruinous.yaml", Recordings.Ruinous.Source), lab.NewRecording());
        Assert.Contains("processor time", await lab.Refused("import", file, "--study", "dear", "--subject", "S1", "--protocol", protocol, "--create"));
        Assert.Contains("no study", await lab.Refused("study", "show", "dear"));

        var recording = (await lab.Import(file, "dear", "S1", "--wait"))["recording"].Text();
        Assert.Contains("processor time", await lab.Refused("reanalyze", recording, "--protocol", protocol, "--reason", "finer"));
    }

    [Fact]
    public async Task A_cancelled_analysis_frees_its_service_and_keeps_its_place_before_a_later_one()
    {
        var slow = Edited(
            "electric-2009", ("rateHz: 300", "rateHz: 2000"), ("windowSamples: 30", "windowSamples: 900"), ("firstPoint: 63", "firstPoint: 1000"),
            ("lastPoint: 122", "lastPoint: 1060"), ("name: electric-2009", "name: slow"));
        var protocol = await Saved("slow.yaml", slow.Source);
        var asked = await Task.WhenAll(new[] { "S1", "S2" }.Select(subject =>
            lab.Json("import", lab.NewRecording(), "--study", "cancelled", "--subject", subject, "--protocol", protocol, "--create")));
        foreach (var id in asked.Select(one => one["id"].Text()))
        {
            await Eventually(async () => (await lab.Run("result", id)).Out.Contains("waiting for recurrenceanalysis"), "the slow stage");
            await lab.Json("cancel", id, "--reason", "a typo in the window");
            Assert.Contains("a typo in the window", await lab.Refused("result", id, "--wait"));
        }

        // Both of the service's places were taken, for minutes.
        var later = await lab.Json("reanalyze", asked[0]["recording"].Text(), "--protocol", "electric-2009", "--reason", "mended", "--wait");
        Assert.True((bool)later["postHoc"]!);
        Assert.Equal("cancelled", (await lab.Run("result", asked[0]["id"].Text(), "--json")).Json["state"].Text());
        Assert.Contains("has ended", await lab.Refused("cancel", later["id"].Text(), "--reason", "too late"));
        Assert.Contains("No recording counts in the primary", (await lab.Json("study", "analyze", "cancelled"))["summary"].Text());
    }

    [Fact]
    public async Task A_resumed_analysis_gives_its_result_and_replays()
    {
        await new Daemon(lab.Home, Services.Statistics).Stop(Cancel);
        var id = (await lab.Import(lab.NewRecording(response: true), "resumed"))["id"].Text();
        await Eventually(async () => (await lab.Run("result", id)).Out.Contains("waiting for statistics"), "the last stage");
        await lab.Json("cancel", id, "--reason", "the wrong one");
        await lab.Json("up");
        // Its message comes before this one's, and is dropped.
        await lab.Import(lab.NewRecording(), "resumed", "S2", "--wait");
        Assert.Contains($"lims resume {id}", await lab.Refused("result", id));
        Assert.Contains("1 recording whose analysis someone cancelled", (await lab.Json("study", "analyze", "resumed"))["summary"].Text());

        await lab.Json("resume", id);
        await Eventually(async () => (await lab.Run("result", id, "--json")).Json["state"].Text() == "done", "the result");
        await Eventually(async () => (await lab.Run("audit", "verify", "resumed")).Code == 0, "a clean trail");
        await lab.Json("audit", "export", id, "--out", lab.Folder["resumed.zip"]);
        await lab.Json("audit", "replay", lab.Folder["resumed.zip"]);
    }

    [Fact]
    public async Task A_flood_of_requests_is_refused_but_never_a_stop_or_someone_else()
    {
        var replica = new LocalService(lab.Home, lab.Setup, Services.Reporting, "reporting-limited");
        await replica.Join(new() { ["Lims__RequestsPerSecond"] = "1" }, Cancel);
        try
        {
            using var http = new HttpClient(new SocketsHttpHandler { UseProxy = false }) { BaseAddress = new(replica.Setup.HttpAddress(replica.Name)) };
            async Task<HttpStatusCode> Ask(string user, string path)
            {
                using var request = new HttpRequestMessage(path == "/stop" ? HttpMethod.Post : HttpMethod.Get, path);
                request.Headers.Authorization = new("Bearer", lab.Token(user, Roles.Operator));
                request.Headers.Add("Origin", http.BaseAddress.GetLeftPart(UriPartial.Authority));
                using var reply = await http.SendAsync(request, Cancel);
                return reply.StatusCode;
            }

            var flood = Enumerable.Range(0, 60).Select(_ => Ask("script", "/studies")).ToList();
            await Eventually(() => Task.FromResult(flood.Exists(one => one is { IsCompleted: true, Result: HttpStatusCode.TooManyRequests })), "a refusal");
            Assert.Equal([HttpStatusCode.OK, HttpStatusCode.OK], await Task.WhenAll(Ask("script", "/stop"), Ask("olga", "/studies")));
            Assert.InRange((await Task.WhenAll(flood)).Count(status => status == HttpStatusCode.OK), 15, 50);
        }
        finally
        {
            await replica.Daemon.Stop(Cancel);
        }
    }
}
