using System.IO.Compression;
using System.Text;
using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Trail;
using Lims.Reporting.Core.Audit;
using Lims.Reporting.Core.Results;

namespace Lims.Reporting.Core.Bundles;

/// <summary>
/// The signed list of what a bundle holds: the SHA-256 of each file, and the last event of each stream.
/// The flaws are those that only the exporting server could see.
/// </summary>
internal sealed record Manifest(
    string Format, About Scope, string Software, DateTimeOffset Time, IReadOnlyDictionary<string, string> Files, IReadOnlyList<EventLink> Heads,
    IReadOnlyList<Flaw> Flaws)
{
    public const string CurrentFormat = "lims-bundle/1";
    public const string Name = "manifest.json";
    public const string SignatureName = "manifest.signature.json";
    public const string EventsName = "events.jsonl";
}

internal static class BundleWriter
{
    /// <summary>Writes the evidence as it is, flaws and all; a missing blob is left for the check to name.</summary>
    public static void Write(Stream output, Evidence evidence, SigningKey key, DateTimeOffset now, IReadOnlyList<Flaw> flaws)
    {
        using var zip = new ZipArchive(output, ZipArchiveMode.Create, leaveOpen: true);
        var files = new SortedDictionary<string, string>(StringComparer.Ordinal);
        void AddText(string path, string text)
        {
            if (!files.TryAdd(path, Hashes.OfLines(text))) return;
            using var entry = zip.CreateEntry(path, CompressionLevel.Optimal).Open();
            entry.Write(Encoding.UTF8.GetBytes(text));
        }

        AddText(Manifest.EventsName, string.Concat(evidence.Events.Select(e => Json.Write(e) + "\n")));
        foreach (var signature in evidence.Events.Select(e => e.Signature).OfType<Signature>().Append(new(key.PublicKey, "")))
            AddText($"keys/{signature.Fingerprint}.pem", signature.KeyPem);
        foreach (var (path, recording, blob) in Blobs(evidence))
        {
            if (!Hashes.IsHex(blob.Blob, 64) || !Hashes.IsHex(recording, 16) || Open(evidence, recording, blob) is not { } bytes) continue;
            using (bytes)
            using (var entry = zip.CreateEntry(path, CompressionLevel.Fastest).Open()) bytes.CopyTo(entry);
            files[path] = blob.Blob;
        }
        // Results are folded from the events, so a damaged trail gets none.
        foreach (var history in flaws.Count == 0 ? evidence.Analyses() : [])
        {
            var (result, protocol) = (AnalysisResult.From(history), history.Request.Plan.Protocol);
            AddText($"protocols/{Words.Abridged(protocol.Hash)}.yaml", protocol.Source);
            AddText($"results/{history.Id}.json", Json.Write(result));
            if (result.State == AnalysisState.Done)
                AddText($"reports/{history.Id}.html", AnalysisReport.Render(history, evidence.BlobsOf(result.Recording)).Page);
        }

        var heads = evidence.Streams.Values.Where(stream => stream.Count > 0).Select(stream => stream[^1].Link);
        var manifest = Json.Write(new Manifest(Manifest.CurrentFormat, evidence.Scope, Chain.Software, now, files, [.. heads], flaws));
        AddText(Manifest.Name, manifest);
        AddText(Manifest.SignatureName, Json.Write(key.Sign(Hashes.OfLines(manifest))));
    }

    /// <summary>Raw files get a name that other programs can open; every other blob is named by its hash.</summary>
    private static IEnumerable<(string Path, string Recording, BlobRef Blob)> Blobs(Evidence evidence)
    {
        var events = evidence.Events.Where(e => e.About.Recording is { } recording && !evidence.IsErased(recording)).ToList();
        var raw = events.Where(e => e.Is<RecordingSealed>() && e.Hash == e.ComputeHash()).SelectMany(e => e.As<RecordingSealed>().Files
            .Where(file => file.Extension.All(char.IsAsciiLetterOrDigit))
            .Select(file => ($"raw/{e.About.Recording}/recording.{file.Extension}", e.About.Recording!, file.Data)));
        var others = events.SelectMany(e => Evidence.BlobsIn(e).Select(blob => ($"blobs/{blob.Blob}", e.About.Recording!, blob)));
        var named = raw.DistinctBy(item => item.Item1).ToList();
        return named.Concat(others.ExceptBy(named.Select(item => item.Data.Blob), item => item.blob.Blob));
    }

    private static Stream? Open(Evidence evidence, string recording, BlobRef blob)
    {
        try
        {
            return evidence.BlobsOf(recording).Open(blob);
        }
        catch (FileNotFoundException)
        {
            return null;
        }
    }
}
