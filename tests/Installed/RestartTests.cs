using System.Text.Json.Nodes;
using Lims.Contracts;

namespace Lims.Tests.Installed;

[Collection<InTheLab>]
public class RestartTests(Lab lab)
{
    [Fact]
    public async Task Killing_each_service_in_mid_analysis_gives_one_result_and_it_outlasts_a_restart()
    {
        var file = lab.NewRecording(response: true);
        var expected = (await lab.Json("analyze", file, "--protocol", "electric-2009"))["blocks"];
        string[] chain = [Services.Acquisition, Services.Preprocessing, Services.RecurrenceAnalysis, Services.Statistics, Services.Reporting];
        var ids = new List<string>();
        foreach (var service in chain)
        {
            // Each import is in flight when the next service dies, and the earlier ones are further along.
            ids.Add((await lab.Import(file, $"kill-{service}"))["id"].Text());
            await lab.Kill(service);
            if (service == Services.Acquisition) await lab.Json("up");
        }
        await lab.Json("up");
        foreach (var id in ids)
        {
            Assert.True(JsonNode.DeepEquals(expected, (await lab.Json("result", id, "--wait"))["blocks"]));
            Assert.Single(await lab.Log(id), e => e["type"].Text() == "verdict-reached");
        }

        await lab.Json("down");
        Assert.Contains("lims up", await lab.Refused("result", ids[0]));
        await lab.Json("up");
        Assert.True(JsonNode.DeepEquals(expected, (await lab.Json("result", ids[0]))["blocks"]));
    }
}
