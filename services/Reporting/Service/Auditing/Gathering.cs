using System.Text.Json;
using Grpc.Core;
using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Trail;
using Lims.Hosting.Messaging;
using Lims.Reporting.Core.Audit;
using Lims.Reporting.Ledgers;
using Marten;

namespace Lims.Reporting.Service.Auditing;

/// <summary>Copies streams from the services' own stores into the evidence, a few at a time, and checks the ledger against them on the way.</summary>
/// <param name="mayLackRig">Whether the ledger's copies may stand in for a RigControl that does not answer.</param>
internal sealed class Gathering(Evidence evidence, Ledger ledger, Stores stores, bool mayLackRig, CancellationToken cancel)
{
    public const string OnlyInLedger = "The ledger has it, but its service's store does not.";

    private const int StreamsAtOnce = 100, LinksAtOnce = 2000;

    /// <summary>Streams that an event names, each with the position up to which it does.</summary>
    private readonly Dictionary<string, int> named = [];
    private readonly List<string> vouchedByReporting = [];
    private readonly HashSet<string> doubtedStreams = [];
    private readonly string checkpoints = Streams.Checkpoints(evidence.Scope.Study!);

    public Evidence Evidence => evidence;

    /// <summary>Those that no bundle could show.</summary>
    public List<Flaw> Flaws { get; } = [];

    public bool IsRigAway { get; private set; }

    public async Task Read(IEnumerable<string> streams)
    {
        // A pooling can be as large as thousands of other events.
        var bySize = streams.Distinct().ToLookup(Streams.IsOfStudyAnalysis);
        foreach (var some in bySize[false].Chunk(StreamsAtOnce).Concat(bySize[true].Chunk(1))) await ReadTogether(some);
    }

    /// <summary>Work goes on meanwhile, so an event that was read late may name one that came after its stream was read.</summary>
    public async Task ReadWhatIsNamed()
    {
        while (named.Count > 0)
        {
            var lacking = named.Where(stream => stream.Value > evidence.Spool.LastPositionIn(stream.Key)).Select(stream => stream.Key).ToList();
            named.Clear();
            await Read(lacking);
        }

        await CheckNoneDropped();
    }

    public async Task Take(string stream, TrailEvent e)
    {
        evidence.Add(stream, e);
        foreach (var link in evidence.LinksOf(e))
        {
            Name(link.Stream, link.Position);
            if (e.Service == Services.Reporting) vouchedByReporting.Add(link.Id);
        }

        if (e.Is<StudyPlanned>()) Name(Streams.Stamp(e.Id), 1);
        if (e.Is<AnalysisRequested>() && e.About.Analysis is { } analysis)
        {
            foreach (var service in Services.All.Except([Services.RigControl, Services.Acquisition])) Name(Streams.Analysis(service, analysis), 1);
        }

        if (vouchedByReporting.Count >= LinksAtOnce) await CheckNoneDropped();
    }

    /// <summary>Notes the first copy in each stream that is not what its store holds.</summary>
    public void CompareCopies(IEnumerable<TrailEvent> copies, IEnumerable<TrailEvent> stored)
    {
        var byId = stored.DistinctBy(e => e.Id).ToDictionary(e => e.Id);
        foreach (var copy in copies.Where(copy => !IsTrue(copy, byId.GetValueOrDefault(copy.Id)) && doubtedStreams.Add(copy.Stream)))
        {
            var what = byId.ContainsKey(copy.Id) ? "The ledger's copy differs from the stored event." : OnlyInLedger;
            Flaws.Add(new(copy.Id, what));
        }
    }

    // Where the two differ, a copy that fits the hash is true, and the fault is the store's.
    private static bool IsTrue(TrailEvent copy, TrailEvent? stored) => copy.Hash == stored?.Hash
        && ((copy with { Data = stored!.Data } == stored && JsonElement.DeepEquals(copy.Data, stored.Data)) || Verification.MatchesItsHash(copy));

    private void Name(string stream, int position)
    {
        // The checkpoint has a reader of its own, which comes after whatever names it.
        if (stream == checkpoints) return;
        if (position > evidence.Spool.LastPositionIn(stream)) named[stream] = Math.Max(position, named.GetValueOrDefault(stream));
    }

    private async Task ReadTogether(string[] streams)
    {
        // The copies are read first, so that whatever they hold is already in the stores.
        var copies = await ledger.Where(e => e.Stream.IsOneOf(streams), cancel);
        var byOwner = streams.GroupBy(Streams.OwnerOf).Where(owned => Services.All.Contains(owned.Key));
        var found = (await Task.WhenAll(byOwner.Select(owned => Stored(owned.Key, [.. owned], copies)))).SelectMany(events => events).ToList();
        CompareCopies(copies, found.Select(one => one.Event));

        var byStream = found.ToLookup(one => one.Stream, one => one.Event);
        foreach (var stream in streams)
        {
            foreach (var e in byStream[stream].Skip(evidence.Spool.CountIn(stream))) await Take(stream, e);
            if (named.GetValueOrDefault(stream) <= evidence.Spool.LastPositionIn(stream)) named.Remove(stream);
        }
    }

    // A rig's computer is often switched off. The ledger's copies of its events are held by the same hashes and seals.
    private async Task<List<(string Stream, TrailEvent Event)>> Stored(string service, string[] streams, List<TrailEvent> copies)
    {
        try
        {
            if (service != Services.RigControl || !IsRigAway) return await stores.Of(service, streams, cancel).ToListAsync(cancel);
        }
        catch (RpcException away) when (mayLackRig && service == Services.RigControl && Outages.IsOutage(away))
        {
            IsRigAway = true;
        }

        return [.. copies.Where(e => e.Service == service).OrderBy(e => e.Position).Select(e => (e.Stream, e))];
    }

    // Reporting vouches for an event only after it is in the ledger, so one that the ledger lacks was taken out of it.
    private async Task CheckNoneDropped()
    {
        var held = await ledger.Holds([.. vouchedByReporting], cancel);
        Flaws.AddRange(vouchedByReporting.Except(held).Select(id => new Flaw(id, "The ledger lacks it, so reports may not show it.")));
        vouchedByReporting.Clear();
    }
}
