using Lims.Reporting.Core.Viewing;
using Microsoft.Extensions.Caching.Memory;

namespace Lims.Reporting.Console.Traces;

/// <summary>Coarse views of whole recordings. Making one reads all of it, so they are made one at a time, and kept for a while.</summary>
internal sealed class Overviews : IDisposable
{
    private readonly MemoryCache kept = new(new MemoryCacheOptions { SizeLimit = 128 << 20 });
    private readonly Lock making = new();

    public Envelopes Of(object key, Func<Envelopes> make)
    {
        if (kept.Get<Envelopes>(key) is { } known) return known;
        lock (making)
        {
            return kept.GetOrCreate(key, entry =>
            {
                var overview = make();
                (entry.Size, entry.SlidingExpiration) = (overview.Bytes, TimeSpan.FromMinutes(20));
                return overview;
            })!;
        }
    }

    public void Dispose() => kept.Dispose();
}
