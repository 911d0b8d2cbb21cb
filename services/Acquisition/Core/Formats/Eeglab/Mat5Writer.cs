using System.Text;
using Lims.Contracts;
using Lims.Contracts.Events;

namespace Lims.Acquisition.Core.Formats.Eeglab;

/// <summary>Writes one struct as an unpacked MAT-file of level 5, with no date in its header, so that equal fields give equal bytes.</summary>
internal sealed class Mat5Writer(BinaryWriter output)
{
    private const int Bytes = 1, Letters = 17, Integers = 5, Flags = 6, Singles = 7, Doubles = 9, NameLength = 32;

    public static void Write(Stream file, string name, MatFields fields)
    {
        using var output = new BinaryWriter(file, Encoding.ASCII, leaveOpen: true);
        output.Write([.. Encoding.ASCII.GetBytes("MATLAB 5.0 MAT-file, written by Lims".PadRight(116)), .. new byte[8], 0, 1, .. "IM"u8]);
        new Mat5Writer(output).Matrix(name, new List<MatFields> { fields });
    }

    private void Matrix(string name, object? value) => Element(Mat5.Matrix, () =>
    {
        switch (value)
        {
            case List<MatFields> { Count: > 0 } items:
                Head(Mat5.StructClass, 1, items.Count, name);
                Structs(items);
                break;
            case string text:
                Head(Mat5.TextClass, Math.Sign(text.Length), text.Length, name);
                Element(Letters, () => output.Write(Encoding.Unicode.GetBytes(text)));
                break;
            case MatSamples samples:
                var isSingle = samples.Format == SampleFormat.F32;
                Head(isSingle ? Mat5.SingleClass : Mat5.DoubleClass, samples.Rows, samples.Count / samples.Rows, name);
                Element(isSingle ? Singles : Doubles, () =>
                {
                    foreach (var piece in samples.Pieces()) output.Write(piece.Span);
                });
                break;
            default:
                double[] numbers = value is double number ? [number] : [];
                Head(Mat5.DoubleClass, numbers.Length, numbers.Length, name);
                Element(Doubles, () => Array.ForEach(numbers, output.Write));
                break;
        }
    });

    private void Structs(List<MatFields> items)
    {
        var fields = items.SelectMany(item => item.Keys).Distinct().Order(StringComparer.Ordinal).ToList();

        // MATLAB wants this one as a small element.
        output.Write([Integers, 0, 4, 0, NameLength, 0, 0, 0]);
        Element(Bytes, () => output.Write(Encoding.ASCII.GetBytes(string.Concat(fields.Select(field => field.PadRight(NameLength, '\0'))))));
        foreach (var item in items) fields.ForEach(field => Matrix("", item.GetValueOrDefault(field)));
    }

    private void Head(int kind, long rows, long columns, string name)
    {
        Element(Flags, () => output.Write((long)kind));
        Element(Integers, () => output.Write((columns << 32) | rows));
        Element(Bytes, () => output.Write(Encoding.ASCII.GetBytes(name)));
    }

    private void Element(int type, Action write)
    {
        var file = output.BaseStream;
        output.Write((long)type);
        var start = file.Position;
        write();
        var length = file.Position - start;
        if (length > uint.MaxValue) throw new RefusedException("The EEGLAB file holds over 4 GiB of samples; save it as two files, with an .fdt.");
        file.Position = start - 4;
        output.Write((uint)length);
        file.Position = start + length;
        output.Write(new byte[(8 - (length % 8)) % 8]);
    }
}
