using Lims.Contracts.Trail;
using Lims.Signals;

namespace Lims.Reporting.Core.Audit;

/// <summary>Events on disk, found by their stream. Memory holds only where each stream lies, and the few that were read last.</summary>
internal sealed class StreamSpool : IDisposable
{
    private const int StreamsRemembered = 24;
    private const long MostBytesRemembered = 1 << 20;

    private readonly JsonSpool<TrailEvent> file = new();
    private readonly Dictionary<string, Place> places = [];
    private readonly OrderedDictionary<string, List<TrailEvent>> remembered = [];
    private Place? addedLast;

    public int Count => file.Count;

    /// <summary>In the order in which they were first added.</summary>
    public IEnumerable<string> Names => places.Keys;

    public bool Has(string stream) => places.ContainsKey(stream);

    public int CountIn(string stream) => places.GetValueOrDefault(stream)?.Runs.Sum(run => run.Count) ?? 0;

    public int LastPositionIn(string stream) => places.GetValueOrDefault(stream)?.LastPosition ?? 0;

    public TrailEvent? LastIn(string stream) => places.GetValueOrDefault(stream) is { Runs: [_, ..] } place ? file.Read(place.LastAt, 1).Single() : null;

    /// <summary>Notes a stream that was looked for, whether or not it has events.</summary>
    public void Expect(string stream) => places.TryAdd(stream, new());

    /// <param name="json">The event as it was found, or empty to write it anew.</param>
    public void Add(string stream, TrailEvent e, ReadOnlySpan<byte> json)
    {
        Expect(stream);
        var (place, start) = (places[stream], file.End);
        if (json.IsEmpty) file.Add(e);
        else file.AddJson(json);

        if (place == addedLast) place.Runs[^1].Count++;
        else place.Runs = [.. place.Runs, (start, 1)];
        (place.LastAt, place.LastPosition) = (start, e.Position);
        place.Bytes += file.End - start;
        addedLast = place;
        remembered.Remove(stream);
    }

    /// <summary>In the order in which they were added. A long stream is read as it is used.</summary>
    public IEnumerable<TrailEvent> Read(string stream)
    {
        if (remembered.TryGetValue(stream, out var known)) return known;
        if (!places.TryGetValue(stream, out var place)) return [];
        var events = place.Runs.SelectMany(run => file.Read(run.At, run.Count));
        if (place.Bytes > MostBytesRemembered) return events;
        if (remembered.Count == StreamsRemembered) remembered.RemoveAt(0);
        return remembered[stream] = [.. events];
    }

    public IEnumerable<byte[]> ReadJson(string stream) => places[stream].Runs.SelectMany(run => file.ReadJson(run.At, run.Count));

    public void Dispose() => file.Dispose();

    private sealed class Place
    {
        public (long At, int Count)[] Runs { get; set; } = [];
        public long Bytes { get; set; }
        public long LastAt { get; set; }
        public int LastPosition { get; set; }
    }
}
