using Grpc.Core;
using Lims.Contracts;
using Lims.Hosting;
using Lims.Reporting.Console.Access;

namespace Lims.Reporting.Console.Equipment;

/// <param name="Peer">Its name among Reporting's settings.</param>
public sealed record AnsweringRig(string Peer, V1.RigSummary Rig);

/// <summary>Each rig has a RigControl of its own.</summary>
internal static class RigPeers
{
    public static List<string> Names(Visitor visitor) => [.. visitor.Context.RequestServices.GetRequiredService<ServiceSettings>().Peers.Keys
        .Where(peer => peer.StartsWith(Services.RigControl, StringComparison.OrdinalIgnoreCase)).Order()];

    public static async Task<List<AnsweringRig>> Answering(Visitor visitor) =>
        [.. (await Task.WhenAll(Names(visitor).Select(peer => Ask(visitor, peer)))).OfType<AnsweringRig>()];

    /// <summary>The rig that the form names. It is asked for its name each time, so that no command reaches another.</summary>
    public static async Task<AnsweringRig> Named(Visitor visitor) => (await Answering(visitor)).Find(one => one.Rig.Name == visitor.Field("rig"))
        ?? throw new RefusedException($"Rig {Words.Quote(visitor.Field("rig"))} does not answer; switch its computer on.");

    public static async Task<CallInvoker> ToRig(this Visitor visitor) => visitor.To((await Named(visitor)).Peer);

    private static async Task<AnsweringRig?> Ask(Visitor visitor, string peer)
    {
        try
        {
            var list = await new V1.Rig.RigClient(visitor.To(peer)).ListRigsAsync(new(), deadline: DateTime.UtcNow.AddSeconds(10));
            return list.Rigs.FirstOrDefault(rig => rig.Answering) is { } rig ? new(peer, rig) : null;
        }
        catch (RpcException away) when (away.StatusCode is StatusCode.Unavailable or StatusCode.DeadlineExceeded)
        {
            return null;
        }
    }
}
