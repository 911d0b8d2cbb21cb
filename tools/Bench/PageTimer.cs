using Lims.Cli.Remote;
using Lims.Signals;

namespace Lims.Bench;

internal sealed class PageTimer : IDisposable
{
    private const int Runs = 11;

    private readonly HttpClient http = new(new SocketsHttpHandler { UseProxy = false }) { Timeout = Timeout.InfiniteTimeSpan };
    private readonly CancellationToken cancel;

    public PageTimer(ScratchLab lab)
    {
        var target = Target.Local(lab.Home);
        (http.BaseAddress, http.DefaultRequestHeaders.Authorization, cancel) = (new(target.Console), new("Bearer", target.Token), lab.Cancel);
    }

    /// <param name="ask">Is given the run's number.</param>
    public static async Task<object> Time(string what, Func<int, Task> ask)
    {
        var times = new List<double>();
        for (var run = 0; run < Runs; run++) times.Add(1000 * await ScratchLab.SecondsOf(() => ask(run)));
        return new { What = what, FirstMs = times[0], MedianMs = Sums.Median(times[1..]), SlowestMs = times[1..].Max() };
    }

    public Task<object> Time(Func<int, string> address) => Time(address(0), run => http.GetByteArrayAsync(address(run), cancel));

    public void Dispose() => http.Dispose();
}
