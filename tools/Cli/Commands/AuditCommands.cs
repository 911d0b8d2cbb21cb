using System.CommandLine;
using System.Runtime.CompilerServices;
using Lims.Cli.Remote;
using Lims.Cli.Terminal;
using Lims.Contracts;
using Lims.Contracts.Trail;
using Lims.Reporting.Core.Audit;
using Lims.Reporting.Core.Bundles;
using Lims.Signals;

namespace Lims.Cli.Commands;

internal static class AuditCommands
{
    private static readonly Option<string[]> Service = new("--service") { Description = "Only this service's events" };
    private static readonly Option<string[]> Type = new("--type") { Description = "Only events whose type holds this, such as lead-tested or trial" };
    private static readonly Option<string> Actor = new("--actor") { Description = "Only what this person or service did" };
    private static readonly Option<string> Since = new("--since") { Description = "Only from this time on, such as 2026-03-01T14:30Z" };
    private static readonly Option<string> Until = new("--until") { Description = "Only up to this time" };
    private static readonly Option<string> At = new("--at") { Description = "A time, or an event's number in the log or its id; by default now" };
    private static readonly Option<string> Out = new("--out") { Description = "The zip to write", Required = true };
    private static readonly Argument<string> Signed = new("ID") { Description = "The id of an analysis, a recording or a study's results" };
    private static readonly Option<string> Meaning = new("--meaning") { Description = "reviewed, approved or retracted", Required = true };
    private static readonly Option<string> Reason = new("--reason") { Description = "Needed for a retraction" };

    public static Argument<string> Target { get; } =
        new("ID") { Description = "An analysis, a recording, a session or a study; or a bundle's path, which needs no server" };

    public static Command Create() => new("audit", "Read, check and sign the trail")
    {
        new Command("log", "Tell the history, causes before their effects") { Target, Service, Type, Actor, Since, Until }.Does(
            Log, "audit log 3f9c0a51d2e47b68", "audit log pilot --type trial --actor alice"),
        new Command("show", "Show the state as it was known at a moment") { Target, At }.Does(Show, "audit show 3f9c0a51d2e47b68 --at 12"),
        CheckCommands.Verify(),
        CheckCommands.Replay(),
        new Command("export", "Write one zip with raw data, protocols, events, results and public keys") { Target, Out }
            .Asks(Export, "audit export pilot --out pilot.zip"),
        new Command("sign", "Review, approve or retract an analysis, or a study's results") { Signed, Meaning, Reason }.Adds(
            (call, lims) => lims.Audit.SignAsync(new() { Id = call.Need(Signed), Meaning = call.Need(Meaning), Reason = call.Get(Reason) ?? "" }),
            "audit sign 3f9c0a51d2e47b68 --meaning approved"),
    };

    /// <summary>It is read as it is used, since a study's log can be larger than memory.</summary>
    private static IEnumerable<TrailEvent> History(Call call) => Read(call, call.Cancel).ToBlockingEnumerable(call.Cancel);

    private static async IAsyncEnumerable<TrailEvent> Read(Call call, [EnumeratorCancellation] CancellationToken cancel)
    {
        if (CheckCommands.BundlePath(call.Need(Target)) is { } path)
        {
            using var bundle = Bundle.Open(path);
            foreach (var e in CausalOrder.Of(bundle.Evidence.Events)) yield return e;
            yield break;
        }

        using var lims = await Connection.Open(cancel);
        await foreach (var e in lims.Log(call.Need(Target), cancel)) yield return e;
    }

    private static void Log(Call call)
    {
        DateTimeOffset? Time(Option<string> option) => call.Get(option) is { } text ? Moments.Time(text) : null;
        bool Among(Option<string[]> option, Func<string, bool> fits) =>
            call.Get(option) is not [_, ..] wanted || wanted.Any(text => fits(text.ToLowerInvariant()));
        CheckKnown(call.Get(Service), text => Services.All.Contains(text), $"The services are {Words.List(Services.All)}");
        CheckKnown(call.Get(Type), text => EventTypes.ByName.Keys.Any(name => name.Contains(text)), "A type is part of a name such as trial-ruled");
        var (since, until) = (Time(Since), Time(Until));
        var matching = History(call).Index()
            .Where(e => Among(Service, e.Item.Service.Equals) && Among(Type, e.Item.Type.Contains) && !(e.Item.At < since) && !(e.Item.At > until))
            .Where(e => call.Get(Actor) is not { } actor || e.Item.Actor.Equals(actor, StringComparison.OrdinalIgnoreCase));
        // All is read before any is printed, so that a broken connection leaves no half of a document.
        using var shown = new JsonSpool<Logged>();
        foreach (var (index, e) in matching) shown.Add(new(index, e));
        call.Output.Answer(new { Events = shown.All.Select(e => Json.ToElement(e.Event)) }, () =>
        {
            foreach (var (index, e) in shown.All) call.Output.Line($"{index + 1,4}  {e.At:yyyy-MM-dd'T'HH:mm:ss}Z  {e.Actor,-26}  {e.Sentence()}");
            if (shown.Count == 0) call.Output.Line("No event matches.");
        });
    }

    // A misspelt filter would pass for "nothing of the kind happened".
    private static void CheckKnown(string[]? filters, Func<string, bool> isKnown, string hint)
    {
        if (filters?.FirstOrDefault(text => !isKnown(text.ToLowerInvariant())) is { } unknown)
            throw new UsageException($"{hint}; {Words.Quote(unknown)} fits none.");
    }

    private static void Show(Call call)
    {
        var state = Moments.At(History(call), call.Get(At));
        call.Output.Answer(state, () =>
        {
            call.Output.Line($"At {state.At}, after {Words.Count(state.Events, "event")}. The last: {state.LastSentence}");
            foreach (var protocol in state.Study?.Protocols ?? []) call.Output.Line($"Protocol {protocol.Name}, version {protocol.Version}, was frozen.");
            foreach (var subject in state.Study?.Subjects ?? [])
                call.Output.Line($"Subject {subject.Subject}: consent {subject.Consent}, {Words.Count(subject.Visits, "visit")}.");
            foreach (var session in state.Sessions) call.Output.Line($"Session {session.Session}: {session.State}");
            foreach (var recording in state.Study?.Recordings ?? []) call.Output.Line($"Recording {recording.Recording} of {recording.Subject} was sealed.");
            foreach (var result in state.Analyses)
                call.Output.Line($"Analysis {result.Id} ({result.Standing}{(result.PostHoc ? ", post hoc" : "")}): {result.Summary}");
        });
    }

    private static async Task Export(Call call, Connection lims)
    {
        var path = await lims.Audit.Export(new() { Id = call.Need(Target) }).SaveTo(call.Need(Out), call.Cancel);
        call.Output.Answer(new { Bundle = path }, path);
    }

    private sealed record Logged(int Index, TrailEvent Event);
}
