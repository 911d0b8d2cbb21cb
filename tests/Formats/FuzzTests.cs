using System.Text;
using Lims.Acquisition.Core.Formats;
using Lims.Acquisition.Core.Recordings;
using Lims.Contracts;

namespace Lims.Tests.Formats;

/// <summary>Seeded mutations of each format. <c>LIMS_FUZZ_SECONDS</c> makes each go on for that long.</summary>
public class FuzzTests : WithScratch
{
    private const int Rounds = 200;

    private static readonly byte[][] Inserts =
    [
        .. new[] { "99999999", "-1", "0", "1e308", "\n", ",", "\"", "=", " " }.Select(Encoding.ASCII.GetBytes),
        [0xFF, 0xFF, 0xFF, 0x7F], [0x7F, 0xFF, 0xFF, 0xFF], [0xFF, 0xFF, 0xFF, 0xFF], [0, 0, 0, 0], [0], [8],
    ];

    /// <summary>HDF5 is parsed by a library, which takes a damaged length at its word.</summary>
    public static TheoryData<string> Formats => [.. FormatWriters.Names.Select(row => row.Data).Except(["set-hdf5"]), "events"];

    [Theory, MemberData(nameof(Formats))]
    public void A_damaged_file_ends_in_a_result_or_a_refusal_and_allocates_little(string format)
    {
        var (path, options) = FormatWriters.Small.Write(format == "events" ? "edf" : format, Scratch.Path);
        var events = format == "events" ? Scratch["events.tsv"] : null;
        if (events is not null) File.WriteAllText(events, "onset\tduration\ttrial_type\tvalue\n0.5\t0\tSTATUS\t1\nn/a\t1\tBAD_x\t2\n1\t0.5\tBAD_x\tn/a\n");
        var (files, random) =
            ((events is null ? Directory.GetFiles(Scratch.Path) : [events]).Order().ToDictionary(file => file, File.ReadAllBytes), new Random(7));
        var end = DateTime.UtcNow.AddSeconds(double.Parse(Environment.GetEnvironmentVariable("LIMS_FUZZ_SECONDS") ?? "0"));
        for (var round = 0; round < Rounds || DateTime.UtcNow < end; round++)
        {
            var (file, bytes) = files.ElementAt(random.Next(files.Count));
            File.WriteAllBytes(file, Enumerable.Range(0, 1 + (round % 3)).Aggregate(bytes, (damaged, _) => Mutated(damaged, random)));

            var before = GC.GetAllocatedBytesForCurrentThread();
            var error = Record.Exception(() => Json.Write(Inspection.Of(RecordingFiles.Open(path, options, events))));
            Assert.True(error is null or RefusedException, $"Round {round}: {error}");
            Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 64 << 20);
            File.WriteAllBytes(file, bytes);
        }
    }

    private static byte[] Mutated(byte[] bytes, Random random)
    {
        if (bytes.Length == 0) return bytes;
        var (at, insert) = (random.Next(Math.Min(bytes.Length, random.Next(2) == 0 ? 1100 : int.MaxValue)), Inserts[random.Next(Inserts.Length)]);
        return random.Next(8) switch
        {
            0 => bytes[..at],
            1 => [.. bytes[..at], .. insert, .. bytes[at..]],
            2 or 3 or 4 => [.. bytes[..at], (byte)random.Next(256), .. bytes[(at + 1)..]],
            _ => [.. bytes[..at], .. insert, .. bytes[Math.Min(bytes.Length, at + insert.Length)..]],
        };
    }
}
