using System.Globalization;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Text;
using Lims.Contracts.Events;
using Lims.Signals;

namespace Lims.Acquisition.Core.Formats.Edf;

/// <summary>A channel to write; its values must lie within ± <paramref name="Limit"/>, and are clipped there.</summary>
internal sealed record EdfChannel(string Name, string Unit, double Limit, double? HighPassHz = null);

/// <summary>Fills <paramref name="values"/> with one channel's samples from <paramref name="first"/> on. A record's calls come in file order.</summary>
internal delegate void SampleSource(int channel, long first, Span<double> values);

/// <summary>Writes EDF+C (16 bits) or BDF+C (24 bits) in records of one second, with no identity in the header.</summary>
internal sealed record EdfWriter(IReadOnlyList<EdfChannel> Channels, int RateHz, long Seconds, IReadOnlyList<Marker> Markers)
{
    public bool Bdf { get; init; }

    public bool Simulated { get; init; }

    public DateTimeOffset? Start { get; init; }

    private int Width => (Bdf ? SampleFormat.I24 : SampleFormat.I16).Width();

    private int DigitalLimit => HighestCount(Width);

    public void Write(Stream file, SampleSource source)
    {
        var (header, _, annotations) = Frame();
        var (values, counts) = (new double[RateHz], new byte[RateHz * Width]);
        var limits = Channels.Select(channel => double.Parse(Number(channel.Limit))).ToArray();
        file.Write(header);
        foreach (var (second, tail) in annotations.Index())
        {
            for (var channel = 0; channel < Channels.Count; channel++)
            {
                source(channel, (long)second * RateHz, values);
                Quantise(values, limits[channel], Width, counts);
                file.Write(counts);
            }
            file.Write(tail);
        }
    }

    /// <summary>All but the samples: the header, and the annotations that end each record.</summary>
    public (byte[] Header, int AnnotationBytes, IEnumerable<byte[]> Annotations) Frame()
    {
        var markersByRecord = Markers.ToLookup(marker => (long)Math.Clamp(marker.Time, 0, Seconds - 1));
        var longest = markersByRecord.Select(record => record.Key).Append(Seconds - 1).Max(record => Lists(record, markersByRecord[record]).Length);
        var samples = (longest / Width) + 1;
        return (Header(samples), samples * Width, Enumerable.Range(0, checked((int)Seconds)).Select(Padded));

        byte[] Padded(int record)
        {
            var bytes = new byte[samples * Width];
            Lists(record, markersByRecord[record]).CopyTo(bytes, 0);
            return bytes;
        }
    }

    public static int HighestCount(int width) => (1 << ((8 * width) - 1)) - 1;

    /// <summary>Turns values within ± <paramref name="range"/> into counts of so many bytes each.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Quantise(ReadOnlySpan<double> values, double range, int width, Span<byte> counts)
    {
        var (limit, done) = ((double)HighestCount(width), 0);
        var countsPerUnit = limit / range;

        // Adding this rounds to even, and leaves the count in the lowest bytes of the sum.
        var rounder = Vector256.Create((double)(3L << 51));
        var lowThree = Vector256.Create((byte)0, 1, 2, 8, 9, 10, 16, 17, 18, 24, 25, 26, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0);
        for (; width == 3 && done + 6 <= values.Length; done += 4)
        {
            var four = Vector256.Clamp(Vector256.Create(values[done..]) * countsPerUnit, Vector256.Create(-limit), Vector256.Create(limit));
            Vector256.Shuffle((four + rounder).AsByte(), lowThree).GetLower().CopyTo(counts[(3 * done)..]);
        }
        for (; done < values.Length; done++)
        {
            var count = (int)Math.Clamp(Math.Round(values[done] * countsPerUnit), -limit, limit);
            for (var part = 0; part < width; part++) counts[(done * width) + part] = (byte)(count >> (8 * part));
        }
    }

    private static byte[] Lists(long record, IEnumerable<Marker> markers) =>
        Encoding.UTF8.GetBytes($"+{record}\u0014\u0014\0" + string.Concat(markers.Select(m =>
        $"{m.Time:+0.#######;-0.#######}{(m.Duration is { } seconds ? $"\u0015{seconds:0.#######}" : "")}\u0014{Contracts.Words.Printable(m.Label)}\u0014\0")));

    /// <summary>Seven characters at most, which leaves room for a minus sign.</summary>
    private static string Number(double value) =>
        Enumerable.Range(0, 6).Select(fewer => value.ToString("0." + new string('#', 5 - fewer))).First(text => text.Length <= 7);

    private byte[] Header(int annotationSamples)
    {
        var kind = Bdf ? "BDF" : "EDF";
        var start = Start?.UtcDateTime ?? new DateTime(1985, 1, 1);
        var date = Start is null ? "X" : start.ToString("dd-MMM-yyyy", CultureInfo.InvariantCulture).ToUpperInvariant();
        var text = new StringBuilder();
        void Put(object value, int width) => text.Append(string.Concat($"{value}".Select(c => c is >= ' ' and <= '~' ? c : '_')).PadRight(width), 0, width);
        void PutAll(Func<EdfChannel, object> field, object ofAnnotations, int width)
        {
            foreach (var channel in Channels) Put(field(channel), width);
            Put(ofAnnotations, width);
        }

        Put(Bdf ? " BIOSEMI" : "0", 8);
        Put("X X X X", 80);
        Put($"Startdate {date} X X {(Simulated ? RecordingFile.SimulatorMark : "Lims")}", 80);
        Put(start.ToString("dd.MM.yyHH.mm.ss"), 16);
        Put(256 * (Channels.Count + 2), 8);
        Put($"{kind}+C", 44);
        Put(Seconds, 8);
        Put(1, 8);
        Put(Channels.Count + 1, 4);
        PutAll(c => c.Name, $"{kind} Annotations", 16);
        PutAll(_ => Simulated ? "SIMULATED" : "", "", 80);
        PutAll(c => c.Unit.Replace('µ', 'u'), "", 8);
        PutAll(c => "-" + Number(c.Limit), -1, 8);
        PutAll(c => Number(c.Limit), 1, 8);
        PutAll(_ => -DigitalLimit, -DigitalLimit - 1, 8);
        PutAll(_ => DigitalLimit, DigitalLimit, 8);
        PutAll(c => c.HighPassHz switch { null => "", 0 => "HP:DC", var hz => $"HP:{hz:0.#####}Hz" }, "", 80);
        PutAll(_ => RateHz, annotationSamples, 8);
        PutAll(_ => "", "", 32);
        var bytes = Encoding.ASCII.GetBytes(text.ToString());
        if (Bdf) bytes[0] = 0xFF;
        return bytes;
    }
}
