using Lims.Acquisition.Core.Formats;
using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Signals;

namespace Lims.Acquisition.Core.Recordings;

internal sealed record ChannelSummary(string Name, string Unit, double Rate, long Samples, double Mean, double Sd, double? HighPassHz);

/// <summary>What a file holds, from one pass over it.</summary>
internal sealed record Inspection(
    string Format, bool Simulated, double Seconds, IReadOnlyList<ChannelSummary> Channels,
    IReadOnlyList<Marker> Markers, IReadOnlyList<Gap> Gaps, IReadOnlyList<Warning> Warnings)
{
    public static Inspection Of(RecordingFile file)
    {
        var moments = file.Channels.Select(_ => new Moments()).ToArray();
        double[] values = [];
        var annotations = file.Read((channel, stored) =>
        {
            var count = stored.Length / file.Channels[channel].Format.Width();
            if (values.Length < count) values = new double[count];
            Samples.Decode(file.Channels[channel], stored, values);
            moments[channel].Add(values.AsSpan(0, count));
        });
        var channels =
            file.Channels.Zip(moments, (c, m) => new ChannelSummary(c.Name, c.Unit, c.RateHz, m.Count + m.Missing, m.Mean, m.Sd, c.HighPassHz)).ToList();
        var holed = file.Channels.Where((_, channel) => moments[channel].Missing > 0).Select(channel => channel.Name).ToList();
        Warning[] missing = holed.Count == 0
            ? []
            : [new(WarningKind.MissingValues, $"Some values of {Words.List(holed, most: 8)} are missing; such a lead cannot be analysed.")];
        return new(file.Format, file.Simulated, channels.Max(c => c.Samples / c.Rate), channels, annotations.Markers, annotations.Gaps,
            [.. annotations.Warnings, .. missing]);
    }

    /// <summary>Merges each piece's mean and spread into the whole, which stays exact beside a large offset.</summary>
    private sealed class Moments
    {
        private double squares;

        public long Count { get; private set; }

        public long Missing { get; private set; }

        public double Mean { get; private set; }

        public double Sd => Count == 0 ? 0 : Math.Sqrt(squares / Count);

        public void Add(Span<double> piece)
        {
            if (!(Sums.Dot(piece, piece) < 1e250))
            {
                var present = piece.ToArray().Where(value => Math.Abs(value) < 1e120).ToArray();
                Missing += piece.Length - present.Length;
                piece = present;
            }
            if (piece.IsEmpty) return;
            var mean = Sums.Mean(piece);
            foreach (ref var value in piece) value -= mean;
            var (step, share) = (mean - Mean, (double)piece.Length / (Count + piece.Length));
            squares += Sums.Dot(piece, piece) + (step * step * Count * share);
            Mean += step * share;
            Count += piece.Length;
        }
    }
}
