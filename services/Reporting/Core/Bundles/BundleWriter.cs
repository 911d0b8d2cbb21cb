using System.IO.Compression;
using System.Security.Cryptography;
using System.Text;
using System.Text.Json;
using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Trail;
using Lims.Reporting.Core.Audit;
using Lims.Reporting.Core.Results;
using Lims.Signals;

namespace Lims.Reporting.Core.Bundles;

/// <summary>Writes the evidence as it is, flaws and all; a missing blob is left for the check to name.</summary>
internal sealed class BundleWriter : IDisposable
{
    /// <summary>Drawing the reports is most of an export. Each is held whole until it is written.</summary>
    private const int ReportsAtOnce = 4;

    private readonly Evidence evidence;
    private readonly ZipWriter zip;
    private readonly JsonSpool<Listed> files = new();

    /// <summary>Half of the hash of each path that is taken, since recordings share some blobs, and analyses their protocols.</summary>
    private readonly HashSet<Guid> taken = [];

    private sealed record Listed(string Path, string Hash);

    private BundleWriter(Evidence evidence, ZipWriter zip) => (this.evidence, this.zip) = (evidence, zip);

    /// <param name="evidence">Its blobs are read on several threads, so they cannot be those of an open <see cref="Bundle"/>.</param>
    public static void Write(Stream output, Evidence evidence, SigningKey key, DateTimeOffset now, IReadOnlyList<Flaw> flaws)
    {
        using var bundle = new BundleWriter(evidence, new(output, now));
        bundle.AddEvents();
        bundle.AddKeys(key);
        foreach (var recording in evidence.Recordings.Where(recording => Hashes.IsHex(recording, 16) && !evidence.IsErased(recording)))
            bundle.AddBlobs(recording);
        foreach (var request in evidence.PoolingRequests.Where(request => Hashes.IsHex(Streams.IdOf(request.Stream), 16)))
        {
            foreach (var blob in Payloads.BlobsIn(request)) bundle.AddBlob($"blobs/{blob.Blob}", Streams.IdOf(request.Stream), blob);
        }

        // Results are folded from the events, so a damaged trail gets none.
        foreach (var some in flaws.Count == 0 ? evidence.Analyses().Chunk(ReportsAtOnce) : []) bundle.AddResults(some);

        var manifestHash = bundle.AddHashed(Manifest.Name, file => bundle.WriteManifest(file, now, flaws));
        bundle.AddText(Manifest.SignatureName, Json.Write(key.Sign(manifestHash)));
        bundle.zip.Finish();
    }

    public void Dispose()
    {
        zip.Dispose();
        files.Dispose();
    }

    private void AddEvents() => files.Add(new(Manifest.EventsName, AddHashed(Manifest.EventsName, file =>
    {
        foreach (var json in evidence.Spool.Names.SelectMany(evidence.Spool.ReadJson))
        {
            file.Write(json);
            file.Write("\n"u8);
        }
    })));

    private void AddKeys(SigningKey key)
    {
        var signed = evidence.Spool.Names.Where(stream => Streams.OwnerOf(stream) == Services.Reporting).SelectMany(evidence.Spool.Read);
        var signatures = signed.Select(e => e.Signature).OfType<Signature>().Append(new(key.PublicKey, ""));
        foreach (var signature in signatures.DistinctBy(one => one.Key)) AddText($"keys/{signature.Fingerprint}.pem", signature.KeyPem);
    }

    /// <summary>Raw files get a name that other programs can open; every other blob is named by its hash.</summary>
    private void AddBlobs(string recording)
    {
        var events = evidence.EventsOf(recording).ToList();
        var raw = events.Where(e => e.Is<RecordingSealed>() && Verification.MatchesItsHash(e))
            .SelectMany(e => e.As<RecordingSealed>().Files)
            .Where(file => file.Extension.All(char.IsAsciiLetterOrDigit))
            .ToList();
        foreach (var file in raw) AddBlob($"raw/{recording}/recording.{file.Extension}", recording, file.Data);

        var others = events.SelectMany(Payloads.BlobsIn).ExceptBy(raw.Select(file => file.Data.Blob), blob => blob.Blob);
        foreach (var blob in others) AddBlob($"blobs/{blob.Blob}", recording, blob);
    }

    private void AddBlob(string path, string keptUnder, BlobRef blob)
    {
        using var bytes = Open(keptUnder, blob);
        if (bytes is null || !Take(path)) return;
        zip.Add(path, CompressionLevel.Fastest, entry => CopyWhatIsReadable(bytes, entry));
        files.Add(new(path, blob.Blob));
    }

    private static void CopyWhatIsReadable(Stream blob, Stream entry)
    {
        try
        {
            blob.CopyTo(entry);
        }
        catch (InvalidDataException)
        {
            // The entry then fails its hash, as the manifest's flaws say.
        }
    }

    private Stream? Open(string keptUnder, BlobRef blob)
    {
        try
        {
            return Hashes.IsHex(blob.Blob, 64) ? evidence.BlobsOf(keptUnder).Open(blob) : null;
        }
        catch (FileNotFoundException)
        {
            return null;
        }
    }

    private void AddResults(AnalysisHistory[] histories)
    {
        var results = Array.ConvertAll(histories, AnalysisResult.From);
        var drawings = histories.Zip(results, (history, result) => result.State == AnalysisState.Done ? AnalysisReport.Prepare(history, evidence) : null)
            .ToList();
        var pages = AllCores.Map(drawings.Count, index => drawings[index]?.Invoke().Page);
        foreach (var (history, result, page) in histories.Zip(results, pages))
        {
            var protocol = history.Request.Plan.Protocol;
            AddText($"protocols/{Words.Abridged(protocol.Hash)}.yaml", protocol.Source);
            AddText($"results/{history.Id}.json", Json.Write(result));
            if (page is not null) AddText($"reports/{history.Id}.html", page);
        }
    }

    private void AddText(string path, string text)
    {
        if (Take(path)) files.Add(new(path, AddHashed(path, file => file.Write(Encoding.UTF8.GetBytes(text)))));
    }

    private bool Take(string path) => taken.Add(new(SHA256.HashData(Encoding.UTF8.GetBytes(path)).AsSpan(0, 16)));

    private string AddHashed(string path, Action<Stream> write)
    {
        using var hash = SHA256.Create();
        zip.Add(path, CompressionLevel.Optimal, file =>
        {
            using var hashing = new CryptoStream(file, hash, CryptoStreamMode.Write, leaveOpen: true);
            using var buffered = new BufferedStream(hashing, 1 << 16);
            write(buffered);
        });
        return Convert.ToHexStringLower(hash.Hash!);
    }

    /// <summary>The JSON of a <see cref="Manifest"/>, whose long lists are never held whole.</summary>
    private void WriteManifest(Stream file, DateTimeOffset now, IReadOnlyList<Flaw> flaws)
    {
        using var json = new Utf8JsonWriter(file, new() { Encoder = Json.Options.Encoder });
        json.WriteStartObject();
        Field("format", Manifest.CurrentFormat);
        Field("scope", evidence.Scope);
        Field("software", Chain.Software);
        Field("time", now);

        json.WriteStartObject("files");
        foreach (var (path, hash) in files.All) Field(path, hash);
        json.WriteEndObject();

        json.WriteStartArray("heads");
        foreach (var last in evidence.Spool.Names.Select(evidence.Spool.LastIn).OfType<TrailEvent>()) Value(last.Link);
        json.WriteEndArray();

        Field("flaws", flaws);
        json.WriteEndObject();

        void Field<T>(string name, T value)
        {
            json.WritePropertyName(name);
            Value(value);
        }

        void Value<T>(T value)
        {
            json.WriteRawValue(Json.Write(value), skipInputValidation: true);
            if (json.BytesPending > 1 << 15) json.Flush();
        }
    }
}
