using Lims.Contracts;
using Lims.Hosting;
using Lims.RigControl.Core.Fields;
using Lims.RigControl.Core.Rigs;

namespace Lims.RigControl.Service.Rigs;

/// <summary>RigControl's own settings: <c>Rig__File</c>, read once at the start, and <c>Rig__Spool</c>, the folder for samples on their way.</summary>
internal sealed record LoadedRig(RigFile File, string Source, string Spool)
{
    public ModelCheck Model { get; } = new(File.Model);

    public string Hash => Hashes.OfLines(Source);

    public static LoadedRig Read(IConfiguration configuration)
    {
        var source = TextFile.ReadSettings(configuration.Need("Rig", "File"));
        return new(RigFile.Parse(source), source, configuration.Need("Rig", "Spool"));
    }
}
