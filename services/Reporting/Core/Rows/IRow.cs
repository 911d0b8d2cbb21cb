using Lims.Contracts.Trail;

namespace Lims.Reporting.Core.Rows;

/// <summary>A read model's row. It is a function of the ledger, and nothing is lost with it.</summary>
internal interface IRow
{
    string Id { get; }

    /// <summary>The study's name, folded.</summary>
    string Study { get; }

    /// <summary>The time of the event that opened it.</summary>
    string Since { get; }
}

/// <summary>Something that a person said or set.</summary>
public sealed record Remark(string Time, string Actor, string Sentence)
{
    public string Date => Time[..10];

    public static Remark Of(TrailEvent e) => new(e.Time, e.Actor, e.Sentence());
}
