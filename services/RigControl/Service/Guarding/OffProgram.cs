using Lims.Contracts.Trail;
using Lims.RigControl.Service.Rigs;

namespace Lims.RigControl.Service.Guarding;

/// <summary>Switches every generator off with no service running, and prints what each one answered, as the JSON of a <c>CheckReply</c>.</summary>
internal static class OffProgram
{
    public const string Argument = "off";

    public static async Task<int> Run(IConfiguration configuration)
    {
        var inUse = GuardProgram.RigInUse(LoadedRig.GuardSocketIn(configuration));
        using var guard = new Guard(LoadedRig.Read(configuration, File.Exists(inUse) ? inUse : null), mayStartOwn: false);
        var outcomes = await guard.Off(guard.Outputs, GuardVerb.Stop);
        var reply = new V1.CheckReply { Ok = outcomes.All(outcome => outcome.Trouble is null), Parts = { outcomes.Select(outcome => outcome.ToPart()) } };
        Console.WriteLine(reply);
        return reply.Ok ? 0 : 1;
    }
}
