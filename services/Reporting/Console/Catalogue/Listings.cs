using Lims.Contracts;
using Lims.Reporting.Core.Results;
using Lims.Reporting.Core.Rows;

namespace Lims.Reporting.Console.Catalogue;

/// <summary>Where in a list the visitor is.</summary>
public sealed record ListPlace(string Path, string Study, string Subject, string Words, string Stage, int Page, bool HasOlder)
{
    public string AddressOf(int page) => Addresses.Address(Path, ("study", Study), ("subject", Subject), ("q", Words), ("stage", Stage), ("page", page));
}

public sealed record Listing<T>(ListPlace Place, IReadOnlyList<T> Rows);

public sealed record ListedStudy(string Name, string? Title, DateTimeOffset Since);

public sealed record ListedSubject(string Subject, string Study, int? AgeYears, string? Sex, string Consent, int Visits)
{
    internal static ListedSubject Of(SubjectRow row)
    {
        var subject = row.Summary;
        return new(subject.Subject, row.StudyName, subject.AgeYears, subject.Sex?.Name(), subject.Consent, subject.Visits);
    }
}

/// <param name="Stage">As in <see cref="RecordingRow.Stage"/>.</param>
/// <param name="Course">Where it waits or failed; null otherwise.</param>
/// <param name="FailedAnalysis">Null unless the recording has only analyses that failed.</param>
public sealed record ListedRecording(
    string Id, DateTimeOffset Since, string Study, string Subject, string Stage, string? Course, IReadOnlyList<string> Tags, string? Outcome,
    string? FailedAnalysis)
{
    internal static ListedRecording Of(RecordingRow row)
    {
        var (recording, first) = (row.Summary, row.First);
        var (course, outcome) = first?.State switch
        {
            AnalysisState.Held => ("for its blind review", null),
            AnalysisState.Failed => ($"in {first.Stage}", first.Outcome),
            AnalysisState.Running or AnalysisState.Cancelled => ($"in {first.Stage}", null),
            _ => ((string?)null, first?.Outcome),
        };
        string?[] tags = [recording.Simulated ? "simulated" : null, row.Results > 1 ? $"{row.Results} analyses" : null];
        var failed = first?.State == AnalysisState.Failed ? first.Analysis : null;
        return new(row.Id, DateTimeOffset.Parse(row.Since), row.StudyName, recording.Subject, row.Stage, course, [.. tags.OfType<string>()], outcome, failed);
    }
}
