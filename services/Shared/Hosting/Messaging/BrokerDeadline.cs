namespace Lims.Hosting.Messaging;

/// <summary>When the broker fails at the wrong moment, its client waits for an answer for good, and may not even heed a token.</summary>
internal static class BrokerDeadline
{
    public static readonly TimeSpan Usual = TimeSpan.FromSeconds(30);

    /// <exception cref="TimeoutException">It counts as an outage, so the caller tries again.</exception>
    public static async Task Keep(Func<CancellationToken, Task> call, TimeSpan patience, CancellationToken cancel)
    {
        using var deadline = CancellationTokenSource.CreateLinkedTokenSource(cancel);
        deadline.CancelAfter(patience);
        try
        {
            await call(deadline.Token).WaitAsync(deadline.Token);
        }
        catch (OperationCanceledException cut) when (!cancel.IsCancellationRequested)
        {
            throw new TimeoutException($"The broker gave no answer in {patience.TotalSeconds:0.#} s.", cut);
        }
    }
}
