using System.Text.Json;
using Lims.Contracts;
using Lims.Hosting.Rpc;
using Lims.Reporting.Core.Pages;
using Microsoft.AspNetCore.WebUtilities;

namespace Lims.Reporting.Service.Web;

/// <summary>The frame of every page, and the pieces that pages share.</summary>
internal static class Layout
{
    private static readonly (string Path, string Name, string Route)[] Menu =
    [
        ("/", "Studies", "lims.v1.Catalogue"), ("/subjects", "Subjects", "lims.v1.Catalogue"), ("/recordings", "Recordings", "lims.v1.Catalogue"),
        ("/upload", "Upload", "lims.v1.Recordings/Import"), ("/live", "Live", "lims.v1.Sessions"),
    ];

    private static readonly JsonSerializerOptions Indented = new(Json.Options) { WriteIndented = true };

    /// <param name="refresh">Whether the page waits for something, and loads itself again.</param>
    public static IResult Page(Visitor visitor, string title, Html body, string? script = null, int status = 200, bool refresh = false) => Results.Text(
        Html.Of($"""
            <!doctype html>
            <html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
            {When(refresh, Html.Of($"<meta http-equiv=\"refresh\" content=\"1\">"))}<title>{title} · Lims</title><link rel="icon" href="data:,">
            <link rel="stylesheet" href="/assets/report.css"><link rel="stylesheet" href="/assets/console.css">
            {When(script is not null, Html.Of($"<script type=\"module\" src=\"/assets/{script}.js\"></script>"))}</head>
            <body><header><strong>Lims</strong>{When(visitor.Name != "", Bar(visitor))}</header>
            <main><h1>{title}</h1>{body}</main></body></html>
            """).ToString(),
        "text/html; charset=utf-8", statusCode: status);

    public static Html When(bool condition, Html markup) => condition ? markup : Html.Empty;

    public static Html Link(string address, object? text) => Html.Of($"<a href=\"{address}\">{text}</a>");

    /// <summary>A report has no stop button, so it opens beside the console.</summary>
    public static Html ReportLink(string address) => Html.Of($"<a href=\"{address}\" target=\"_blank\">Report</a>");

    public static string Address(string path, params (string Name, object? Value)[] query) =>
        QueryHelpers.AddQueryString(path, query.Select(part => KeyValuePair.Create(part.Name, $"{part.Value}".OrNull())));

    public static Html Input(string label, string name, string value = "", bool required = false, string? list = null) =>
        Html.Of($"<label>{label} <input name=\"{name}\" value=\"{value}\" list=\"{list}\" {(required ? "required" : "")}></label>");

    public static Html Choice(string label, string name, IEnumerable<string> options) =>
        Html.Of($"<label>{label} <select name=\"{name}\">{options.Select(option => Html.Of($"<option>{option}</option>"))}</select></label>");

    public static Html Hidden(string name, object value) => Html.Of($"<input type=\"hidden\" name=\"{name}\" value=\"{value}\">");

    public static Html ProtocolInput(bool required) => Html.Of($"""
        {Input("Protocol", "protocol", required: required, list: "protocols")}
        <datalist id="protocols">{Contracts.Protocols.BuiltInProtocols.Names.Select(name => Html.Of($"<option>{name}</option>"))}</datalist>
        """);

    public static Html Envelope(object value) => Html.Of($"<pre tabindex=\"0\">{JsonSerializer.Serialize(value, Indented)}</pre>");

    public static IResult Data<T>(T value) => Results.Json(value, Json.Options);

    private static Html Bar(Visitor visitor) => Html.Of($"""
        <nav aria-label="Main">{Menu.Where(item => visitor.May(item.Route)).Select(item => Link(item.Path, item.Name))}</nav>
        {visitor.Form("/sign-out", $"Sign out {visitor.Name}", style: "quiet")}{visitor.Form("/stop", "Stop the rig", style: "stop")}
        """);
}
