using Lims.Contracts.Events;
using Lims.Contracts.Trail;

namespace Lims.Reporting.Core.Dc;

/// <summary>What a DC-EEG analysis found, in µV and seconds.</summary>
internal sealed record DcResult(
    IReadOnlyList<LeadMeasured> Channels, IReadOnlyList<ResetJoined> Resets, IReadOnlyList<SaturationMarked> Saturation, IReadOnlyList<ContactFlagged> Contact,
    IReadOnlyList<ShiftMeasured> Shifts, IReadOnlyList<SideDecided> Seizures, IReadOnlyList<TransientFound> Transients, IReadOnlyList<EventSkipped> Skipped)
{
    public static DcResult From(IReadOnlyList<TrailEvent> events) => new(
        [.. events.All<LeadMeasured>()], [.. events.All<ResetJoined>()], [.. events.All<SaturationMarked>()], [.. events.All<ContactFlagged>()],
        [.. events.All<ShiftMeasured>()], [.. events.All<SideDecided>()], [.. events.All<TransientFound>()], [.. events.All<EventSkipped>()]);

    /// <summary>What the visit's record says against trusting slow signals.</summary>
    public static IEnumerable<Warning> SetupWarnings(ElectrodesRecorded? electrodes)
    {
        if (electrodes is null)
        {
            yield return new(WarningKind.Electrodes,
                "Electrodes, gel and skin preparation are not on record; slow signals need Ag/AgCl, a gel with chloride, and short-circuited skin.");
            yield break;
        }
        var material = string.Concat(electrodes.Material.Where(char.IsLetter)).ToLowerInvariant();
        if (!material.Contains("agcl") && !material.Contains("silverchloride"))
            yield return new(WarningKind.Electrodes, $"The electrodes are {electrodes.Material}, not Ag/AgCl; they polarise, and distort slow signals.");
        if (!electrodes.GelHasChloride) yield return new(WarningKind.Gel, "The gel has no chloride, without which Ag/AgCl electrodes drift.");
        if (electrodes.Skin == SkinPreparation.None)
            yield return new(WarningKind.Skin, "The skin was not short-circuited, so its own potentials can pass for shifts.");
    }
}
