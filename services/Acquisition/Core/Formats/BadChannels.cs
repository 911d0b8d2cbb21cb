using Lims.Contracts;
using Lims.Contracts.Events;

namespace Lims.Acquisition.Core.Formats;

internal static class BadChannels
{
    /// <summary>A file's own marks are told and not followed, since leaving a lead out is a decision for the trail.</summary>
    public static IEnumerable<Warning> Named(List<string> names) =>
        names.Count == 0 ? [] : [new(WarningKind.BadChannels, $"The file marks {Words.List(names)} as bad; --bad-lead leaves a lead out.")];
}
