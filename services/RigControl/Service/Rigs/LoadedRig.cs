using Lims.Contracts;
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
        string Setting(string name) => configuration[$"Rig:{name}"] ?? throw new InvalidOperationException($"The setting Rig__{name} is missing.");
        var source = TextFile.ReadSettings(Setting("File"));
        return new(RigFile.Parse(source), source, Setting("Spool"));
    }
}
