using System.Runtime.InteropServices;
using Lims.Contracts;
using Lims.Contracts.Events;
using PureHDF;
using PureHDF.Selections;
using PureHDF.VOL.Native;

namespace Lims.Acquisition.Core.Formats.Eeglab;

/// <summary>Reads the wanted fields of a MAT-file of version 7.3, which is HDF5 with the dimensions reversed.</summary>
internal sealed class Mat73(string path, NativeFile file)
{
    private const int MostLetters = 1 << 15, ValuesAtOnce = 1 << 20;

    private readonly MatReferences targets = new(file);
    private double unpacked;

    public static MatFields Read(string path) => Guarded(() =>
    {
        using var file = H5File.OpenRead(path);
        return new Mat73(path, file).Structs(file, "").Single();
    });

    // The library lets through whatever its parsers throw.
    private static T Guarded<T>(Func<T> read)
    {
        try
        {
            return read();
        }
        catch (Exception damaged) when (damaged is not RefusedException)
        {
            throw new RefusedException("The MATLAB 7.3 file is damaged or cut short; copy it again, or save it from EEGLAB as version 7.");
        }
    }

    private static double CountOf(IH5Dataset dataset) => dataset.Space.Dimensions.Aggregate(1.0, (product, size) => product * size);

    private static double FirstOf(IH5Dataset dataset) => (dataset.Type.Class, dataset.Type.Size) switch
    {
        (H5DataTypeClass.FloatingPoint, 8) => dataset.Read<double[]>()[0],
        (H5DataTypeClass.FloatingPoint, _) => dataset.Read<float[]>()[0],
        (_, 1) => dataset.Type.FixedPoint.IsSigned ? dataset.Read<sbyte[]>()[0] : dataset.Read<byte[]>()[0],
        (_, 2) => dataset.Type.FixedPoint.IsSigned ? dataset.Read<short[]>()[0] : dataset.Read<ushort[]>()[0],
        (_, 4) => dataset.Type.FixedPoint.IsSigned ? dataset.Read<int[]>()[0] : (double)dataset.Read<uint[]>()[0],
        _ => dataset.Read<long[]>()[0],
    };

    /// <summary>In a list of structs, each field is a list of references without a class of its own.</summary>
    private List<MatFields> Structs(IH5Group group, string name)
    {
        var items = new List<MatFields>();
        foreach (var field in MatFields.Wanted(name).Where(group.LinkExists))
        {
            var found = group.Get(field);
            var values = found is IH5Dataset { Type.Class: H5DataTypeClass.Reference } list && !list.AttributeExists("MATLAB_class") ? Targets(list) : [found];
            foreach (var (index, value) in values.Index())
            {
                if (index == items.Count) items.Add([]);
                items[index][field] = Value(value, field);
            }
        }
        return name == "" && items.Count == 0 ? [[]] : items;
    }

    private IEnumerable<IH5Object> Targets(IH5Dataset references)
    {
        Limits.CheckCounts((int)Math.Min(CountOf(references), int.MaxValue), 0);
        return references.Read<NativeObjectReference1[]>().Select(targets.Follow);
    }

    private object? Value(IH5Object value, string name, bool isInCell = false)
    {
        if (value is IH5Group group) return Structs(group, name);
        if (value is not IH5Dataset dataset || dataset.AttributeExists("MATLAB_empty") || CountOf(dataset) == 0) return null;
        Limits.CheckUnpacked(unpacked += CountOf(dataset) * dataset.Type.Size, new FileInfo(path).Length);
        if (dataset.Type.Class == H5DataTypeClass.Reference) return isInCell ? null : Value(Targets(dataset).First(), name, isInCell: true);

        var isText = dataset.AttributeExists("MATLAB_class") && dataset.Attribute("MATLAB_class").Read<string>().StartsWith("char", StringComparison.Ordinal);
        if (name == MatFields.SamplesField && !isText) return Samples(dataset);
        if (CountOf(dataset) > MostLetters) return null;
        return isText ? new string([.. dataset.Read<ushort[]>().Select(letter => (char)letter)]) : FirstOf(dataset);
    }

    private MatSamples Samples(IH5Dataset dataset)
    {
        if (dataset.Type.Class != H5DataTypeClass.FloatingPoint || dataset.Space.Rank < 2)
            throw new RefusedException("The EEGLAB file's samples are no matrix of singles or doubles.");
        var (sizes, isSingle) = (dataset.Space.Dimensions, dataset.Type.Size == 4);
        return new(isSingle ? SampleFormat.F32 : SampleFormat.F64, (long)sizes[^1], (long)CountOf(dataset), Pieces);

        IEnumerable<Memory<byte>> Pieces()
        {
            using var again = Guarded(() => H5File.OpenRead(path));
            var samples = Guarded(() => again.Dataset(again.LinkExists("EEG") ? $"EEG/{MatFields.SamplesField}" : MatFields.SamplesField));
            var step = Math.Max(1, ValuesAtOnce / sizes[1..].Aggregate((product, size) => product * size));
            for (ulong first = 0; first < sizes[0]; first += step)
            {
                var slab = new HyperslabSelection(sizes.Length, [first, .. new ulong[sizes.Length - 1]], [Math.Min(step, sizes[0] - first), .. sizes[1..]]);
                yield return Guarded(() => isSingle
                    ? MemoryMarshal.AsBytes(samples.Read<float[]>(slab).AsSpan()).ToArray()
                    : MemoryMarshal.AsBytes(samples.Read<double[]>(slab).AsSpan()).ToArray());
            }
        }
    }
}
