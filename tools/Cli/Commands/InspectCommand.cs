using System.CommandLine;
using Lims.Acquisition.Core.Recordings;
using Lims.Cli.Terminal;
using Lims.Contracts;

namespace Lims.Cli.Commands;

internal static class InspectCommand
{
    public static Command Create() =>
        new Command("inspect", "Show a file's channels, markers and warnings (no server needed)") { Common.File }.WithReading().Does(
        call =>
        {
            var found = Inspection.Of(call.OpenRecording(call.Need(Common.File)));
            call.Output.Answer(found, () => Describe(call.Output, found));
        },
        "inspect session.edf", "inspect session.edf --json");

    private static void Describe(Output output, Inspection found)
    {
        output.Line($"{found.Format}, {Words.Count(found.Channels.Count, "channel")}, {found.Seconds:0.###} s{(found.Simulated ? " (simulated data)" : "")}");
        output.Table(
            ["Channel", "Unit", "Rate (Hz)", "Samples", "Mean", "SD"],
            found.Channels.Select(c => new object[] { c.Name, c.Unit, $"{c.Rate:0.###}", c.Samples, $"{c.Mean:0.###;-0.###;0}", $"{c.Sd:0.###}" }));
        if (found.Markers.Count == 0) output.Line("No markers.");
        else
        {
            output.Table(
                ["Marker", "Count", "First (s)", "Last (s)"],
                found.Markers.GroupBy(m => m.Label).Take(200)
                    .Select(same => new object[] { same.Key, same.Count(), $"{same.First().Time:0.###}", $"{same.Last().Time:0.###}" }));
        }
        if (found.Gaps.Count > 0) output.Line($"Gaps: {Words.List(found.Gaps.Select(gap => $"{gap.Duration:0.###} s at {gap.Time:0.###} s"))}.");
        output.Warnings(found.Warnings);
    }
}
