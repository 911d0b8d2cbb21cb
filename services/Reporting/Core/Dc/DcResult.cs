using Lims.Contracts.Events;
using Lims.Contracts.Trail;

namespace Lims.Reporting.Core.Dc;

/// <summary>What a DC-EEG analysis found, in µV and seconds.</summary>
internal sealed record DcResult(
    IReadOnlyList<LeadMeasured> Channels, IReadOnlyList<ResetJoined> Resets, IReadOnlyList<SaturationMarked> Saturation, IReadOnlyList<ContactFlagged> Contact,
    IReadOnlyList<ShiftMeasured> Shifts, IReadOnlyList<SideDecided> Seizures, IReadOnlyList<TransientFound> Transients, IReadOnlyList<EventSkipped> Skipped)
{
    public SpectrumMeasured? Spectrum { get; init; }

    /// <summary>Each manoeuvre's mean over its repeats, at the leads that all of them have.</summary>
    public IReadOnlyList<ManoeuvreMean> Averages { get; init; } = [];

    public static DcResult From(IReadOnlyList<TrailEvent> events) => new(
        [.. events.All<LeadMeasured>()], [.. events.All<ResetJoined>()], [.. events.All<SaturationMarked>()], [.. events.All<ContactFlagged>()],
        [.. events.All<ShiftMeasured>()], [.. events.All<SideDecided>()], [.. events.All<TransientFound>()], [.. events.All<EventSkipped>()])
    {
        Spectrum = events.Latest<SpectrumMeasured>(),
        Averages = [.. events.All<ShiftMeasured>().GroupBy(shift => shift.Marker.ToLowerInvariant()).Select(Average)],
    };

    /// <param name="condition">The import's, which may name the known side of all its seizures.</param>
    public DcEntry Entry(string? condition) => new(
        Averages,
        [.. Seizures.Select(one => new SeizureSide(one.Side, KnownSide(one.Marker) ?? KnownSide(condition), Math.Min(one.Left, one.Right), one.Course))],
        Transients.Count);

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

    private static Side? KnownSide(string? label) => label?.Split('/')[^1].Trim().ToLowerInvariant() switch
    {
        "left" => Side.Left,
        "right" => Side.Right,
        _ => null,
    };

    private static ManoeuvreMean Average(IGrouping<string, ShiftMeasured> repeats)
    {
        var leads = repeats.SelectMany(shift => shift.Leads).GroupBy(lead => lead.Lead).Where(lead => lead.Count() == repeats.Count()).ToList();
        return new(
            repeats.Key, repeats.Count(), repeats.Count(shift => shift.Test?.Found == true), leads.ConvertAll(lead => lead.Key),
            leads.ConvertAll(lead => lead.Average(one => one.Amplitude)));
    }
}
