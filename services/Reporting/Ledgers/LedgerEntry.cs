using Lims.Contracts.Events;
using Lims.Contracts.Trail;
using Marten;

namespace Lims.Reporting.Ledgers;

/// <summary>Reporting's copy of one event of any service, with the fields by which it is found.</summary>
internal sealed record LedgerEntry(
    string Id, string Stream, string Type, string Happened, string? Study, string? Subject, string? Recording, string? Analysis, string? Session,
    string? Covers, TrailEvent Event)
{
    public static LedgerEntry Of(TrailEvent e) => new(
        e.Id, e.Stream, e.Type, e.Time, e.About.Study is { } study ? Streams.Fold(study) : null, e.About.Subject is { } subject ? Streams.Fold(subject) : null,
        e.About.Recording, e.About.Analysis, e.About.Session, e.Is<StudyCheckpointed>() ? e.As<StudyCheckpointed>().Head.Id : null, e);

    public static void Map(StoreOptions views) => views.Schema.For<LedgerEntry>().DocumentAlias("ledger")
        .Duplicate(e => e.Stream).Duplicate(e => e.Type).Duplicate(e => e.Study!).Duplicate(e => e.Recording!).Duplicate(e => e.Analysis!)
        .Duplicate(e => e.Session!).Duplicate(e => e.Covers!).Duplicate(e => e.Subject!).Duplicate(e => e.Happened);
}
