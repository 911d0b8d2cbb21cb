namespace Lims.Contracts.Trail;

/// <summary>A stream's name is <c>owner.kind.id</c>. The id derives from the stream's cause, so a repeat finds the stream already there.</summary>
public static class Streams
{
    public static string Study(string study) => $"{Services.Acquisition}.study.{Hashes.IdFrom(Fold(study))}";

    public static string Subject(string study, string subject) => $"{Services.Acquisition}.subject.{Hashes.IdFrom(Fold(study), Fold(subject))}";

    public static string Import(string attempt) => $"{Services.Acquisition}.import.{attempt}";

    public static string Recording(string recording) => $"{Services.Acquisition}.recording.{recording}";

    public static string Rig(string rig) => $"{Services.RigControl}.rig.{Hashes.IdFrom(Fold(rig))}";

    public static string Session(string session) => $"{Services.RigControl}.session.{session}";

    public static string Checkpoints(string study) => $"{Services.Reporting}.checkpoints.{Hashes.IdFrom(Fold(study))}";

    /// <summary>Holds the trusted time of the event with this id.</summary>
    public static string Stamp(string eventId) => $"{Services.Reporting}.stamp.{Hashes.IdFrom(eventId)}";

    /// <summary>A service's part of one analysis.</summary>
    public static string Analysis(string service, string analysis) => $"{service}.analysis.{analysis}";

    /// <summary>A service's part of one analysis of a whole study.</summary>
    public static string StudyAnalysis(string service, string id) => $"{service}.study-analysis.{id}";

    /// <summary>The signatures under a study's results.</summary>
    public static string Results(string id) => $"{Services.Reporting}.results.{id}";

    /// <summary>Those who were invited to a local installation.</summary>
    public static string People => $"{Services.Reporting}.people.invited";

    /// <summary>The streams of the study, subject, session and recording that an event is about.</summary>
    internal static IEnumerable<string> Around(About about)
    {
        if (about.Study is { } study) yield return Study(study);
        if (about is { Study: not null, Subject: not null }) yield return Subject(about.Study, about.Subject);
        if (about.Session is { } session) yield return Session(session);
        if (about.Recording is { } recording) yield return Recording(recording);
    }

    internal static bool IsOfStudyAnalysis(string stream) => stream.Contains(".study-analysis.", StringComparison.Ordinal);

    public static string IdOf(string stream) => stream[(stream.LastIndexOf('.') + 1)..];

    public static string OwnerOf(string stream) => stream.Split('.')[0];

    /// <summary><c>owner.kind</c>: the routing key of the stream's events.</summary>
    public static string TopicOf(string stream) => stream[..Math.Max(0, stream.LastIndexOf('.'))];

    /// <summary>Names of studies and subjects ignore letter case: S1 and s1 are one person.</summary>
    public static string Fold(string name) => name.Trim().ToUpperInvariant();
}
