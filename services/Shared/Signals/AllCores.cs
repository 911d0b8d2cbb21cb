using System.Runtime.ExceptionServices;
using Lims.Contracts.Events;

namespace Lims.Signals;

internal static class AllCores
{
    private const long MostBytesSideBySide = 64 << 20;
    private static readonly ParallelOptions OneThreadEach = new() { MaxDegreeOfParallelism = Environment.ProcessorCount };

    private static readonly AsyncLocal<CancellationToken> Stop = new();

    /// <summary>Runs work that ends at its next item, or its next <see cref="StopIfAsked"/>, once it is cancelled.</summary>
    public static T Until<T>(Func<T> work, CancellationToken cancel)
    {
        Stop.Value = cancel;
        try
        {
            return work();
        }
        finally
        {
            Stop.Value = default;
        }
    }

    /// <summary>For an item that takes long.</summary>
    public static void StopIfAsked() => Stop.Value.ThrowIfCancellationRequested();

    /// <summary>Maps in parallel. Where several items fail, the first one's error is thrown, so a refusal reads the same on any machine.</summary>
    public static T[] Map<T>(int count, Func<int, T> map)
    {
        var results = new T[count];
        var errors = new ExceptionDispatchInfo?[count];
        Parallel.For(0, count, OneThreadEach, i =>
        {
            try
            {
                StopIfAsked();
                results[i] = map(i);
            }
            catch (Exception error)
            {
                errors[i] = ExceptionDispatchInfo.Capture(error);
            }
        });
        errors.FirstOrDefault(error => error is not null)?.Throw();
        return results;
    }

    /// <summary>
    /// For work that is mostly parallel itself. Side by side, one item's reading and writing hides behind another's sums; large items take turns,
    /// to spare memory.
    /// </summary>
    public static List<T> Overlap<TItem, T>(IReadOnlyList<TItem> items, Func<TItem, BlobRef> input, Func<TItem, T> map) =>
        items.Sum(item => input(item).Bytes) > MostBytesSideBySide ? [.. items.Select(map)] : [.. Map(items.Count, index => map(items[index]))];

    public static void For(int count, Action<int> work) => Map(count, i =>
    {
        work(i);
        return true;
    });
}
