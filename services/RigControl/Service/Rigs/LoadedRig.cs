using Lims.Contracts;
using Lims.Hosting;
using Lims.RigControl.Core.Fields;
using Lims.RigControl.Core.Rigs;

namespace Lims.RigControl.Service.Rigs;

/// <summary>
/// The settings that RigControl and its guard share: <c>Rig__File</c>, read once at the start, and <c>Rig__Guard</c>, the guard's socket.
/// <c>Rig__Spool</c> is RigControl's folder for samples on their way.
/// </summary>
internal sealed record LoadedRig(RigFile File, string Source, string GuardSocket, bool GuardIsApart)
{
    public ModelCheck Model { get; } = new(File.Model);

    public string Hash { get; } = Hashes.OfLines(Source);

    public string Spool { get; init; } = "";

    public static LoadedRig Read(IConfiguration configuration, string? path = null)
    {
        var source = TextFile.ReadSettings(path ?? configuration.Need("Rig", "File"));
        return new(RigFile.Parse(source), source, GuardSocketIn(configuration), configuration["Rig:Guard"] is not null);
    }

    public static string GuardSocketIn(IConfiguration configuration) =>
        configuration["Rig:Guard"] ?? Path.Combine(Directory.CreateDirectory(configuration.Need("Rig", "Spool")).FullName, "guard.sock");
}
