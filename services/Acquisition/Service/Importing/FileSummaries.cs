using Lims.Acquisition.Core.Recordings;
using Lims.V1;

namespace Lims.Acquisition.Service.Importing;

internal static class FileSummaries
{
    private const int MostLabels = 200;

    public static FileSummary Of(Inspection found)
    {
        var channels = found.Channels.Select(one => new FileSummary.Types.Channel { Name = one.Name, Unit = one.Unit, RateHz = one.Rate, Sd = one.Sd });
        var markers = found.Markers.GroupBy(marker => marker.Label, marker => marker.Time)
            .Select(times => new FileSummary.Types.Markers { Label = times.Key, Count = times.Count(), FirstSeconds = times.Min(), LastSeconds = times.Max() })
            .OrderByDescending(same => same.Count);
        return new()
        {
            Format = found.Format,
            Simulated = found.Simulated,
            Seconds = found.Seconds,
            Channels = { channels },
            Markers = { markers.Take(MostLabels) },
            Gaps = found.Gaps.Count,
            Warnings = { found.Warnings.Select(warning => warning.Message) },
        };
    }
}
