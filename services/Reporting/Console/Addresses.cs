using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Hosting.Rpc;
using Microsoft.AspNetCore.WebUtilities;

namespace Lims.Reporting.Console;

internal static class Addresses
{
    /// <summary>A part that is empty is left out.</summary>
    public static string Address(string path, params (string Name, object? Value)[] query) =>
        QueryHelpers.AddQueryString(path, query.Select(part => KeyValuePair.Create(part.Name, $"{part.Value}".OrNull())));

    /// <summary>Of an analysis that has been asked for, but may not have reached the ledger.</summary>
    public static string Awaited(string analysis) => Address($"/results/{analysis}", ("new", "yes"));

    public static string AuditOf(string? id, string path = "") => Address($"/audit{path}", ("id", id));

    public static string StudyAt(string? study, string path = "/study") => Address(path, ("study", study));

    public static string SubjectAt(string? study, string? subject, string path = "/subject") => Address(path, ("study", study), ("subject", subject));

    public static string RigAt(string rig, string path = "") => Address($"/equipment{path}", ("rig", rig));

    public static string SigningOf(string id, Meaning meaning) => Address("/sign", ("id", id), ("meaning", meaning.Name()));
}
