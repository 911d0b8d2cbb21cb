using System.Text.RegularExpressions;
using Lims.Contracts;
using Lims.Reporting.Core.Pages;
using Microsoft.AspNetCore.Components;
using Microsoft.AspNetCore.Components.Web;
using Microsoft.AspNetCore.Http.HttpResults;
using Microsoft.Extensions.Logging;

namespace Lims.Reporting.Console.Parts;

/// <summary>Markup for data that a route has fetched. It asks for nothing itself.</summary>
public abstract class View<TModel> : ComponentBase
{
    [Parameter, EditorRequired]
    public TModel Model { get; set; } = default!;
}

internal static partial class Views
{
    public static IResult Page<TView, TModel>(TModel model, int status = StatusCodes.Status200OK) where TView : View<TModel> =>
        new RazorComponentResult<TView>(Given(model)) { StatusCode = status };

    /// <summary>A part of a page, for a script to put in its place.</summary>
    public static async Task<string> Fragment<TView, TModel>(HttpContext context, TModel model) where TView : View<TModel>
    {
        await using var renderer = new HtmlRenderer(context.RequestServices, context.RequestServices.GetRequiredService<ILoggerFactory>());
        var parameters = ParameterView.FromDictionary(Given(model));
        return await renderer.Dispatcher.InvokeAsync(async () => (await renderer.RenderComponentAsync<TView>(parameters)).ToHtmlString());
    }

    public static IResult Data<T>(T value) => Results.Json(value, Json.Options);

    public static MarkupString AsMarkup(this Html html) => new(html.ToString());

    public static string Minute(string time) => $"{DateTimeOffset.Parse(time):yyyy-MM-dd HH:mm} UTC";

    public static IEnumerable<string> NamesOf<T>() where T : struct, Enum => Enum.GetValues<T>().Select(value => value.Name());

    /// <summary>A service's sentence without its closing advice on a command, for a page that has a button for that.</summary>
    public static string Plainly(string sentence) => Advice().Replace(sentence, ".");

    [GeneratedRegex(@"; [^;`]*`lims [^`]*`[^;`]*\.$")]
    private static partial Regex Advice();

    private static Dictionary<string, object?> Given<TModel>(TModel model) => new() { [nameof(View<>.Model)] = model };
}
