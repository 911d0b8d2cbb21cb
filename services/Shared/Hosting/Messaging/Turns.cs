namespace Lims.Hosting.Messaging;

/// <summary>
/// Lets studies take turns at one queue. A study that has used up its turn gives way: its messages go to the back, until one comes that was sent
/// after that began. Whatever other studies had queued by then has been served.
/// </summary>
internal sealed class Turns(TimeProvider clock)
{
    private static readonly TimeSpan ShortestTurn = TimeSpan.FromSeconds(10);

    /// <summary>A turn grows by this for each message that was moved, so that moving a long queue takes a small share of the time.</summary>
    private static readonly TimeSpan PerMove = TimeSpan.FromMilliseconds(100);

    private readonly Dictionary<string, Turn> turns = [];

    public bool GivesWay(string study, DateTimeOffset sent)
    {
        lock (turns)
        {
            if (!turns.TryGetValue(study, out var turn) || turn.Left > TimeSpan.Zero) return false;
            turn.YieldingSince ??= clock.GetUtcNow();
            if (sent < turn.YieldingSince)
            {
                turn.Moved++;
                return true;
            }
            turns[study] = new() { Left = ShortestTurn + (turn.Moved * PerMove) };
            return false;
        }
    }

    public void Took(string study, TimeSpan time)
    {
        lock (turns)
        {
            if (!turns.TryGetValue(study, out var turn)) turns[study] = turn = new() { Left = ShortestTurn };
            turn.Left -= time;
        }
    }

    private sealed class Turn
    {
        public TimeSpan Left { get; set; }

        public DateTimeOffset? YieldingSince { get; set; }

        public int Moved { get; set; }
    }
}
