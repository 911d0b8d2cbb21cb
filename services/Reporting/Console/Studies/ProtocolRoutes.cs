using Grpc.Core;
using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Contracts.Trail;
using Lims.Reporting.Console.Access;
using Lims.Reporting.Console.Equipment;
using Lims.Reporting.Console.Parts;
using Lims.Reporting.Ledgers;

namespace Lims.Reporting.Console.Studies;

public sealed record ProtocolView(string Study, string Source);

/// <param name="Protocol">Null where the text has a problem.</param>
/// <param name="Remark">The problem, or else why there is no timeline.</param>
public sealed record CheckedProtocol(FrozenProtocol? Protocol, V1.SessionPlan? Plan, string? Remark);

/// <summary>The protocol editor.</summary>
internal static class ProtocolRoutes
{
    public static void Map(WebApplication app)
    {
        app.MapGet("/protocol", Show).Like(Rights.Catalogue);
        app.MapPost("/protocol/check", async (Visitor visitor) => Views.Page<ProtocolCheck, CheckedProtocol>(await Check(visitor))).Like(Rights.FreezeProtocol);
        app.MapPost("/protocol", Freeze).Like(Rights.FreezeProtocol);
    }

    private static async Task<IResult> Show(Visitor visitor, Ledger ledger)
    {
        var (study, from) = (await ledger.OfStudy(visitor.Field("study"), visitor.Cancel), visitor.Field("from"));
        var source = study.All<ProtocolFrozen>().FirstOrDefault(frozen => frozen.Protocol.Hash == from)?.Protocol.Source ?? BuiltInProtocols.SourceOf(from);
        return Views.Page<ProtocolPage, ProtocolView>(new(study[0].About.Study!, source));
    }

    private static async Task<CheckedProtocol> Check(Visitor visitor)
    {
        FrozenProtocol? protocol = null;
        try
        {
            protocol = FrozenProtocol.From(visitor.Text("source"));
            var rig = new V1.Sessions.SessionsClient(visitor.To(RigPeers.Names(visitor).FirstOrDefault(Services.RigControl)));
            var request = new V1.PlanSessionRequest { Protocol = new() { Yaml = protocol.Source } };
            return new(protocol, await rig.PlanAsync(request, deadline: DateTime.UtcNow.AddSeconds(5), cancellationToken: visitor.Cancel), null);
        }
        catch (RefusedException problem)
        {
            return new(null, null, problem.Message);
        }
        catch (RpcException rig)
        {
            var isRefusal = rig.StatusCode == StatusCode.FailedPrecondition;
            return new(protocol, null, isRefusal ? rig.Status.Detail : "The rig does not answer, so there is no timeline.");
        }
    }

    private static Task<IResult> Freeze(Visitor visitor)
    {
        var request = new V1.FreezeProtocolRequest { Study = visitor.Field("study"), Protocol = new() { Yaml = visitor.Text("source") } };
        return visitor.Then(visitor.Laboratory().FreezeProtocolAsync(request), Addresses.StudyAt(request.Study));
    }
}
