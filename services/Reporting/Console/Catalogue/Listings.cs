namespace Lims.Reporting.Console.Catalogue;

/// <summary>Where in a list the visitor is.</summary>
public sealed record ListPlace(string Path, string Study, string Subject, string Words, int Page, bool HasOlder)
{
    public string AddressOf(int page) => Addresses.Address(Path, ("study", Study), ("subject", Subject), ("q", Words), ("page", page));
}

public sealed record Listing<T>(ListPlace Place, IReadOnlyList<T> Rows);

public sealed record ListedStudy(string Name, string? Title, DateTimeOffset Since);

public sealed record ListedSubject(string Subject, string Study, int? AgeYears, string? Sex, string Consent, int Visits);

/// <param name="FailedAnalysis">Null unless the recording has only analyses that failed.</param>
public sealed record ListedRecording(
    string Id, DateTimeOffset Since, string Study, string Subject, string Stage, IReadOnlyList<string> Tags, string? Outcome, string? FailedAnalysis);
