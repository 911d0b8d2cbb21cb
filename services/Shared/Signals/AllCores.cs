using System.Runtime.ExceptionServices;

namespace Lims.Signals;

internal static class AllCores
{
    private static readonly ParallelOptions OneThreadEach = new() { MaxDegreeOfParallelism = Environment.ProcessorCount };

    /// <summary>Maps in parallel. Where several items fail, the first one's error is thrown, so a refusal reads the same on any machine.</summary>
    public static T[] Map<T>(int count, Func<int, T> map)
    {
        var results = new T[count];
        var errors = new ExceptionDispatchInfo?[count];
        Parallel.For(0, count, OneThreadEach, i =>
        {
            try
            {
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

    public static void For(int count, Action<int> work) => Map(count, i =>
    {
        work(i);
        return true;
    });
}
