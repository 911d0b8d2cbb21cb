using Lims.Hosting.Access;

namespace Lims.Reporting.Console.Access;

/// <summary>The gRPC routes that pages stand for.</summary>
internal static class Rights
{
    public const string Audit = "lims.v1.Audit";
    public const string Catalogue = "lims.v1.Catalogue";
    public const string CompleteReview = "lims.v1.Recordings/CompleteReview";
    public const string Import = "lims.v1.Recordings/Import";
    public const string Reanalyze = "lims.v1.Recordings/Reanalyze";
    public const string Results = "lims.v1.Results";
    public const string RuleOnTrial = "lims.v1.Recordings/RuleOnTrial";
    public const string Sessions = "lims.v1.Sessions";
    public const string Stop = "lims.v1.Rig/Stop";
    public const string StudyReport = "lims.v1.Studies/GetReport";

    /// <summary>Gives a page the roles of its gRPC route.</summary>
    public static RouteHandlerBuilder Like(this RouteHandlerBuilder page, string route) => page.WithMetadata(new SameRolesAs(route));
}
