using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Signals;

namespace Lims.Reporting.Core.Viewing;

internal enum MontageKind { Recorded, Average, Bipolar }

/// <summary>The rows of a view: each is a channel, less another channel or less the mean of all leads.</summary>
internal sealed class Montage
{
    public const int MostChannels = 64;

    private static readonly string[][] Chains =
    [
        ["FP1", "F7", "T7", "P7", "O1"], ["FP1", "F3", "C3", "P3", "O1"], ["FZ", "CZ", "PZ", "OZ"], ["FP2", "F4", "C4", "P4", "O2"],
        ["FP2", "F8", "T8", "P8", "O2"],
    ];

    private readonly MontageKind kind;
    private readonly List<(int Channel, int? Less)> rows;

    public Montage(SignalSet signals, MontageKind kind)
    {
        this.kind = kind;
        var sameRate = signals.Channels.GroupBy(channel => (channel.Info.RateHz, channel.Samples))
            .MaxBy(group => (group.Count(channel => IsLead(channel.Info)), group.Key.RateHz))!;
        Channels = [.. sameRate.Where(channel => kind == MontageKind.Recorded || IsLead(channel.Info)).Take(MostChannels)];
        var sites = Channels.Select(channel => LeadNames.Site(channel.Info.Name)).ToList();
        rows = kind == MontageKind.Bipolar
            ? [.. Chains.Select(chain => chain.Select(site => sites.IndexOf(site)).Where(index => index >= 0).ToList())
                .SelectMany(present => present.Zip(present.Skip(1), (a, b) => (a, (int?)b))).Distinct()]
            : [.. Channels.Select((_, index) => (index, (int?)null))];
        if (rows.Count == 0) throw new RefusedException("That montage needs leads with names of the 10-20 system.");
    }

    public IReadOnlyList<StoredChannel> Channels { get; }

    public double RateHz => Channels[0].Info.RateHz;

    public long Length => Channels[0].Samples;

    public IReadOnlyList<string> Names => rows.ConvertAll(row => NameOf(row.Channel) + (row.Less is { } less ? $"–{NameOf(less)}" : ""));

    /// <summary>Each row's values, piece by piece, in buffers that the next piece overwrites.</summary>
    public IEnumerable<(long First, int Count, double[][] Rows)> Read(IBlobs blobs, long from, long to)
    {
        const int Piece = 4096;
        var readers = new List<ChannelReader>();
        try
        {
            foreach (var channel in Channels) readers.Add(new(channel, blobs) { AllowsMissing = true });
            var read = readers.Select(_ => new double[Piece]).ToArray();
            var (derived, mean) = (rows.Select(_ => new double[Piece]).ToArray(), new double[Piece]);
            for (var first = from; first < to; first += Piece)
            {
                var count = (int)Math.Min(Piece, to - first);
                for (var channel = 0; channel < read.Length; channel++) readers[channel].Read(first, read[channel].AsSpan(0, count));
                if (kind != MontageKind.Recorded) Derive(read, mean, derived);
                yield return (first, count, kind == MontageKind.Recorded ? read : derived);
            }
        }
        finally
        {
            readers.ForEach(reader => reader.Dispose());
        }
    }

    private static bool IsLead(ChannelInfo channel) => channel.Unit == ChannelInfo.Microvolts && Scalp.Place(channel.Name) is not null;

    private string NameOf(int channel) =>
        Channels[channel].Info is var info && info.Unit == ChannelInfo.Microvolts ? info.Name : $"{info.Name} ({(info.Unit == "" ? "no unit" : info.Unit)})";

    private void Derive(double[][] read, double[] mean, double[][] derived)
    {
        Array.Clear(mean);
        var share = 1.0 / read.Length;
        foreach (var values in kind == MontageKind.Average ? read : [])
        {
            for (var i = 0; i < mean.Length; i++) mean[i] += share * values[i];
        }
        foreach (var ((channel, less), into) in rows.Zip(derived))
        {
            var (values, reference) = (read[channel], less is { } other ? read[other] : mean);
            for (var i = 0; i < into.Length; i++) into[i] = values[i] - reference[i];
        }
    }
}
