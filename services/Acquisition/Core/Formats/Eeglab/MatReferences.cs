using System.Reflection;
using System.Runtime.CompilerServices;
using PureHDF;
using PureHDF.VOL.Native;

namespace Lims.Acquisition.Core.Formats.Eeglab;

/// <summary>Finds what a reference in a MATLAB 7.3 file points to. PureHDF walks the whole file for each, which takes minutes for a thousand events.</summary>
internal sealed class MatReferences(NativeFile file)
{
    private const string Targets = "#refs#";

    // The library does not publish an object's address.
    private static readonly PropertyInfo Link = typeof(NativeObject).GetProperty("Reference", BindingFlags.Instance | BindingFlags.NonPublic)!;
    private static readonly PropertyInfo Address = Link.PropertyType.GetProperty("Value")!;

    private Dictionary<ulong, IH5Object>? byAddress;

    public IH5Object Follow(NativeObjectReference1 reference)
    {
        byAddress ??= file.Group(Targets).Children().DistinctBy(AddressOf).ToDictionary(AddressOf);
        return byAddress[Unsafe.BitCast<NativeObjectReference1, ulong>(reference)];
    }

    private static ulong AddressOf(IH5Object target) => (ulong)Address.GetValue(Link.GetValue(target))!;
}
