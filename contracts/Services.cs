namespace Lims.Contracts;

/// <summary>The services' names, as they appear in events, schemas and queues.</summary>
public static class Services
{
    public const string RigControl = "rigcontrol";
    public const string Acquisition = "acquisition";
    public const string Preprocessing = "preprocessing";
    public const string RecurrenceAnalysis = "recurrenceanalysis";
    public const string Statistics = "statistics";
    public const string Cointegration = "cointegration";
    public const string Reporting = "reporting";

    public static IReadOnlyList<string> All { get; } = [RigControl, Acquisition, Preprocessing, RecurrenceAnalysis, Statistics, Cointegration, Reporting];

    public static string ActorOf(string service) => $"service:{service}";
}
