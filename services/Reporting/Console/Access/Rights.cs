using Lims.Hosting.Access;

namespace Lims.Reporting.Console.Access;

/// <summary>The gRPC routes that pages stand for.</summary>
internal static class Rights
{
    public const string AddForm = "lims.v1.Documents/AddForm";
    public const string Adverse = "lims.v1.Laboratory/RecordAdverseEvent";
    public const string AttachScan = "lims.v1.Documents/AttachScan";
    public const string Audit = "lims.v1.Audit";
    public const string Cancel = "lims.v1.Recordings/Cancel";
    public const string Catalogue = "lims.v1.Catalogue";
    public const string CompleteReview = "lims.v1.Recordings/CompleteReview";
    public const string DefineField = "lims.v1.Laboratory/DefineVisitField";
    public const string Equipment = "lims.v1.Equipment";
    public const string FreezeProtocol = "lims.v1.Laboratory/FreezeProtocol";
    public const string GetScan = "lims.v1.Documents/GetScan";
    public const string Import = "lims.v1.Recordings/Import";
    public const string Laboratory = "lims.v1.Laboratory";
    public const string Limits = "lims.v1.Laboratory/SetLimits";
    public const string Members = "lims.v1.Laboratory/SetMembers";
    public const string People = "lims.v1.People";
    public const string Plan = "lims.v1.Laboratory/PlanStudy";
    public const string Pool = "lims.v1.Studies/Analyze";
    public const string Reanalyze = "lims.v1.Recordings/Reanalyze";
    public const string RegisterStudy = "lims.v1.Laboratory/RegisterStudy";
    public const string Results = "lims.v1.Results";
    public const string ReviewAdverse = "lims.v1.Laboratory/ReviewAdverseEvent";
    public const string Rig = "lims.v1.Rig";
    public const string RuleOnTrial = "lims.v1.Recordings/RuleOnTrial";
    public const string Sessions = "lims.v1.Sessions";
    public const string Stop = "lims.v1.Rig/Stop";
    public const string StudyReport = "lims.v1.Studies/GetReport";
    public const string Withdraw = "lims.v1.Laboratory/WithdrawConsent";

    /// <summary>Gives a page the roles of its gRPC route.</summary>
    public static RouteHandlerBuilder Like(this RouteHandlerBuilder page, string route) => page.WithMetadata(new SameRolesAs(route));
}
