namespace Lims.Contracts.Trail;

/// <param name="SlowPower">In the contact monitor's band, in µV²; null where the recording is shorter than its window.</param>
internal sealed record SkinSite(string Lead, string Preparation, double Millivolts, double? SlowPower);

internal sealed record PreparationMean(string Preparation, int Sites, int ShortCircuited, double Millivolts, double? Sd, double? MedianSlowPower);

/// <param name="Correlation">Spearman's, between the size of a site's potential and its slow power.</param>
internal sealed record SkinCompared(IReadOnlyList<SkinSite> Sites, IReadOnlyList<PreparationMean> Preparations, double? Correlation);
