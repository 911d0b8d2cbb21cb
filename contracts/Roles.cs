namespace Lims.Contracts;

/// <summary>The roles in a token. No role includes another.</summary>
public static class Roles
{
    public const string Operator = "operator";
    public const string Analyst = "analyst";
    public const string Auditor = "auditor";
    public const string Admin = "admin";

    /// <summary>The role of a service, which is also its name as an actor.</summary>
    public const string RigControl = "service:" + Services.RigControl;
    public const string Reporting = "service:" + Services.Reporting;

    public static IReadOnlyList<string> OfPeople { get; } = [Operator, Analyst, Auditor, Admin];
}
