using System.CommandLine;
using Lims.Cli.Remote;
using Lims.Cli.Terminal;
using Lims.Contracts;
using Lims.Contracts.Trail;
using Lims.Reporting.Core.Audit;
using Lims.Reporting.Core.Bundles;
using Lims.Signals;

namespace Lims.Cli.Commands;

/// <summary><c>audit verify</c> and <c>audit replay</c>.</summary>
internal static class CheckCommands
{
    private const int MostShown = 20;

    private static readonly Option<string[]> Key = new("--key") { Description = "A PEM file with the lab's public key, obtained apart from the data" };
    private static readonly Option<string[]> Authority =
        new("--authority") { Description = "A PEM file with the root certificate of a time-stamping authority that you trust" };
    private static readonly Option<double> MostGib = new("--most-gib")
    {
        Description = "Refuse a bundle that unpacks to more GiB than this",
        DefaultValueFactory = _ => Bundle.DefaultMostBytes >> 30,
    };

    public static Command Verify() =>
        new Command("verify", "Check chains, links, signatures, time stamps and blobs") { AuditCommands.Target, Key, Authority, MostGib }.Does(
        RunVerify, "audit verify pilot.zip --key lab.pem", "audit verify pilot");

    public static Command Replay() => new Command("replay", "Recompute from the raw bytes, and compare every decision") { AuditCommands.Target, MostGib }.Does(
        RunReplay, "audit replay pilot.zip");

    public static string? BundlePath(string target) =>
        Bundle.Find(target) ?? (target.EndsWith(".zip", StringComparison.OrdinalIgnoreCase) ? Common.Existing(target) : null);

    private static Bundle Open(Call call, string path) => Bundle.Open(path, (long)(call.Get(MostGib) * (1 << 30)));

    private static async Task RunVerify(Call call)
    {
        List<string> Texts(Option<string[]> files) => [.. (call.Get(files) ?? []).Select(path => TextFile.Read(Common.Existing(path)))];
        var found = await Check(call, Texts(Key), Texts(Authority));
        call.Output.Answer(found, () =>
        {
            foreach (var flaw in found.Flaws.Take(MostShown)) call.Output.Line($"{flaw.Where}: {flaw.What}");
            foreach (var stamp in found.Stamps)
                call.Output.Line($"{stamp.Authority} stamped {stamp.What} at {stamp.Time}; the lab dates it {stamp.Claimed[..19]}Z.");
            foreach (var note in found.Notes) call.Output.Line($"Note: {note}");
            if (!found.Ok) return;
            call.Output.Line(
                $"Verified {Words.Count(found.Events, "event")} and {Words.Count(found.Blobs, "blob")} of {Words.Count(found.Recordings, "recording")} "
                + $"and {found.Analyses} {(found.Analyses == 1 ? "analysis" : "analyses")}, signed by key {Words.List(found.Keys)}.");
        });
        if (!found.Ok) throw new RefusedException($"The trail does not verify: {Words.Count(found.Flaws.Count, "flaw")}, the first at {found.Flaws[0].Where}.");
    }

    private static async Task<Verification> Check(Call call, List<string> pems, List<string> roots)
    {
        if (BundlePath(call.Need(AuditCommands.Target)) is not { } path)
        {
            using var lims = await Connection.Open(call.Cancel);
            var request = new V1.VerifyRequest { Id = call.Need(AuditCommands.Target), TrustedKeys = { pems }, TrustedAuthorities = { roots } };
            return Replies.To<Verification>(await lims.Audit.VerifyAsync(request));
        }
        using var bundle = Open(call, path);
        var found = bundle.Verify(pems.Count > 0 ? [.. pems.SelectMany(Signature.KeysIn)] : null, Stamps.Authorities(roots));
        const string anyKey = "No --key was given, so this shows only that the bundle agrees with itself: anyone could have signed it.";
        return pems.Count > 0 ? found : found with { Notes = [.. found.Notes, anyKey] };
    }

    private static async Task RunReplay(Call call)
    {
        var target = call.Need(AuditCommands.Target);
        using var scratch = new ScratchFolder();
        if (BundlePath(target) is not { } path)
        {
            using var lims = await Connection.Open(call.Cancel);
            path = await lims.Audit.Export(new() { Id = target }).SaveTo(scratch[Bundle.DefaultName], call.Cancel);
        }
        using var bundle = Open(call, path);
        var replayed = Offline.Replay.Of(bundle.Evidence, bundle.Evidence.Requests.Any(request => request.Analysis == target) ? target : null).ToList();
        var differing = replayed.Find(analysis => analysis.Difference is not null);
        var ok = differing is null && replayed.Any(analysis => analysis.Skipped is null);
        call.Output.Answer(new { Ok = ok, Analyses = replayed.Select(Json.ToElement) }, () =>
        {
            foreach (var analysis in replayed)
            {
                call.Output.Line($"Analysis {analysis.Analysis}: {Outcome(analysis)}");
                foreach (var (id, onRecord, now) in analysis.Reworded.Take(MostShown))
                    call.Output.Line($"  Event {id} has the same figures in other words. On record: {onRecord} Now: {now}");
            }
        });
        if (!ok)
            throw new RefusedException(
                differing is null ? "There is nothing that can be replayed." : $"{Bundle.ReplayDiffers}, first at {differing.Difference!.Where}.");
    }

    private static string Outcome(Offline.Replayed analysis) => analysis switch
    {
        { Skipped: { } why } => $"not replayed, since {why}.",
        { Difference: { } flaw } => $"differs at {flaw.Where}: {flaw.What}",
        _ => $"all {analysis.Decisions} decisions are the same. {analysis.Summary}",
    };
}
