using Grpc.Core;
using Lims.Contracts;
using Lims.Reporting.Console.Access;
using Lims.Reporting.Console.Equipment;
using Lims.Reporting.Console.Parts;
using Lims.Reporting.Core.Viewing;
using Lims.V1;

namespace Lims.Reporting.Console.Live;

public sealed record LiveView(string Rig, IReadOnlyList<string> Rigs);

/// <param name="Only">The rig that was stopped, where others were not.</param>
public sealed record StopView(string? Only, bool IsOff, IReadOnlyList<(string Rig, CheckedPart Part)> Parts);

/// <summary>The session under way. All of it comes from RigControl's blinded status, and none from the ledger.</summary>
internal static class LiveRoutes
{
    public static void Map(WebApplication app)
    {
        app.MapGet("/live", (Visitor visitor) => Views.Page<LivePage, LiveView>(new(Chosen(visitor), RigPeers.Names(visitor)))).Like(Rights.Sessions);
        app.MapGet("/live/now", Now).Like(Rights.Sessions);
        app.MapPost("/live/{action}", Steer).Like(Rights.Sessions);
        app.MapPost("/stop", Stop).Like(Rights.Stop);
    }

    private static string Chosen(Visitor visitor) => visitor.Field("rig") switch
    {
        "" => Services.RigControl,
        var named => RigPeers.Names(visitor).Contains(named) ? named : throw new NotOnRecordException($"There is no rig {Words.Quote(named)}."),
    };

    private static Sessions.SessionsClient Client(Visitor visitor) => new(visitor.To(Chosen(visitor)));

    private static async Task<IResult> Now(Visitor visitor)
    {
        var glimpse = await Peek(visitor);
        var status = await Views.Fragment<LiveStatus, SessionStatus?>(visitor.Context, glimpse?.Status);
        var details = glimpse is null ? "" : await Views.Fragment<LiveDetails, SessionGlimpse>(visitor.Context, glimpse);
        var state = glimpse?.Status is { State: "running" or "paused" } under ? under.Trials == 0 ? "continuous" : under.State : null;
        return Views.Data(new LiveNow(status, details, state is null ? null : TracesOf(glimpse!), state));
    }

    /// <summary>Null where no session is under way.</summary>
    private static async Task<SessionGlimpse?> Peek(Visitor visitor)
    {
        try
        {
            return await Client(visitor).PeekAsync(new(), deadline: DateTime.UtcNow.AddSeconds(5), cancellationToken: visitor.Cancel);
        }
        catch (RpcException none) when (none.StatusCode == StatusCode.NotFound)
        {
            return null;
        }
    }

    private static TraceSet TracesOf(SessionGlimpse glimpse)
    {
        static float? Finite(float value) => float.IsFinite(value) ? value : null;
        var traces = glimpse.Traces.Select(trace => new Trace(trace.Lead, [.. trace.Microvolts.Select(Finite)]));
        return new(glimpse.FromSeconds, glimpse.StepSeconds, [.. traces], []);
    }

    private static async Task<IResult> Steer(Visitor visitor, string action)
    {
        var sessions = Client(visitor);
        await (action switch
        {
            "note" => sessions.NoteAsync(new() { Text = visitor.Field("text") }),
            "pause" => sessions.PauseAsync(new()),
            "resume" => sessions.ResumeAsync(new()),
            "mark" => sessions.MarkAsync(new() { Label = visitor.Field("label"), Ends = visitor.Field("edge") == "ends" }),
            "finish" => sessions.FinishAsync(new()),
            _ => throw new NotOnRecordException("There is no such action."),
        });
        return TypedResults.NoContent();
    }

    // Where there are several rigs, only the live page knows which one is meant; from any other page all are stopped.
    private static async Task<IResult> Stop(Visitor visitor)
    {
        var all = RigPeers.Names(visitor);
        var rigs = all.Contains(visitor.Field("rig")) ? [visitor.Field("rig")] : all;
        var parts = (await Task.WhenAll(rigs.Select(rig => StopOne(visitor, rig)))).SelectMany(ofRig => ofRig).ToList();
        var isOff = rigs.Count > 0 && parts.TrueForAll(one => one.Part.Ok);
        return Views.Page<StopPage, StopView>(new(rigs.Count < all.Count ? rigs[0] : null, isOff, parts));
    }

    private static async Task<IEnumerable<(string Rig, CheckedPart Part)>> StopOne(Visitor visitor, string rig)
    {
        try
        {
            var reply = await new Rig.RigClient(visitor.To(rig)).StopAsync(new(), deadline: DateTime.UtcNow.AddSeconds(25));
            return reply.Parts.Select(part => (rig, part));
        }
        catch (RpcException)
        {
            return [(rig, new CheckedPart { Name = "all", Detail = "It does not answer." })];
        }
    }

    /// <param name="State">Which controls apply: running, paused or continuous.</param>
    private sealed record LiveNow(string Status, string Details, TraceSet? Traces, string? State);
}
