using static Lims.Contracts.Roles;

namespace Lims.Hosting.Access;

/// <summary>Marks an HTTP route as open to the roles of a gRPC route.</summary>
internal sealed record SameRolesAs(string Route);

/// <summary>Who may call what. A route that is not here answers nobody. A name without a method covers a whole gRPC service.</summary>
internal static class Routes
{
    private static readonly string[] People = [.. OfPeople];

    private static readonly Dictionary<string, string[]> Allowed = new()
    {
        ["grpc.reflection.v1.ServerReflection"] = People,
        ["grpc.reflection.v1alpha.ServerReflection"] = People,
        ["lims.v1.EventStore"] = [Auditor, Reporting],
        ["lims.v1.Operations"] = [Admin],
        ["lims.v1.Operations/GetVitals"] = People,
        ["lims.v1.Intake"] = [RigControl],
        ["lims.v1.Laboratory"] = [Operator],
        ["lims.v1.Laboratory/RegisterStudy"] = [Operator, Analyst],
        ["lims.v1.Laboratory/FreezeProtocol"] = [Operator, Analyst],
        ["lims.v1.Laboratory/PlanStudy"] = [Analyst],
        ["lims.v1.Laboratory/DefineVisitField"] = [Operator, Analyst],
        ["lims.v1.Laboratory/WithdrawConsent"] = [Operator, Admin],
        ["lims.v1.Laboratory/SetLimits"] = [Operator, Analyst, Admin],
        ["lims.v1.Laboratory/SetMembers"] = [Operator, Analyst, Admin],
        ["lims.v1.Laboratory/RecordAdverseEvent"] = [Operator, Admin],
        ["lims.v1.Laboratory/ReviewAdverseEvent"] = [Admin],
        ["lims.v1.Documents/AddForm"] = [Operator, Analyst],
        ["lims.v1.Documents/GetFormFile"] = People,
        ["lims.v1.Documents/AttachScan"] = [Operator],
        ["lims.v1.Documents/GetScan"] = [Admin],
        ["lims.v1.Recordings/Inspect"] = [Operator, Analyst],
        ["lims.v1.Recordings/Import"] = [Operator, Analyst],
        ["lims.v1.Recordings/RuleOnTrial"] = [Analyst],
        ["lims.v1.Recordings/RuleOnLead"] = [Analyst],
        ["lims.v1.Recordings/Reanalyze"] = [Analyst],
        ["lims.v1.Recordings/Cancel"] = [Analyst, Admin],
        ["lims.v1.Recordings/Resume"] = [Analyst, Admin],
        ["lims.v1.Recordings/CompleteReview"] = [Analyst],
        ["lims.v1.Recordings/GetOriginal"] = [Admin],
        ["lims.v1.Rig"] = [Operator],
        ["lims.v1.Rig/ListRigs"] = People,
        ["lims.v1.Rig/Stop"] = People,
        ["lims.v1.Equipment"] = [Operator],
        ["lims.v1.Sessions"] = [Operator],
        ["lims.v1.Sessions/Plan"] = [Operator, Analyst],
        ["lims.v1.Sessions/Unblind"] = [Admin],
        ["lims.v1.Catalogue"] = People,
        ["lims.v1.Results"] = [Operator, Analyst, Auditor],
        ["lims.v1.Results/WatchResult"] = [Operator, Analyst, Auditor, RigControl],
        ["lims.v1.Studies/Analyze"] = [Analyst],
        ["lims.v1.Studies/GetReport"] = [Analyst, Auditor],
        ["lims.v1.Studies/GetFigures"] = [Analyst, Auditor],
        ["lims.v1.Studies/GetEntries"] = [Analyst, Auditor],
        ["lims.v1.Audit"] = [Analyst, Auditor],
        ["lims.v1.Audit/Rebuild"] = [Admin],
        ["lims.v1.People"] = [Admin],
    };

    /// <param name="route">A gRPC method's path, or a service's name.</param>
    public static IReadOnlyList<string> RolesFor(string route)
    {
        var name = route.TrimStart('/');
        return Allowed.GetValueOrDefault(name) ?? Allowed.GetValueOrDefault(name.Split('/')[0]) ?? [];
    }
}
