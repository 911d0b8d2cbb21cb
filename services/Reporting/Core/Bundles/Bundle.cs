using System.IO.Compression;
using System.Security.Cryptography.X509Certificates;
using System.Text;
using System.Text.Json;
using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Trail;
using Lims.Reporting.Core.Audit;
using Lims.Reporting.Core.Results;
using Lims.Signals;

namespace Lims.Reporting.Core.Bundles;

/// <summary>An exported zip, from anyone. It is read in place: no name in it ever becomes a path.</summary>
internal sealed class Bundle : IBlobs, IDisposable
{
    public const string DefaultName = "bundle.zip";

    /// <summary>How <c>audit replay</c> opens its last sentence when it ran and found a difference. The console tells that from a failure to run.</summary>
    public const string ReplayDiffers = "The replay differs";
    public const long DefaultMostBytes = 20L << 30;
    private const int MostEntries = 1_000_000;
    private const int MostEventBytes = 128 << 20;
    private const long MostTextBytes = 256 << 20;
    private const int MostStrayLines = 1000;

    private readonly ZipArchive zip;
    private readonly Dictionary<string, ZipArchiveEntry> entries;
    private readonly Dictionary<string, string> pathOfBlob;
    private readonly HashSet<string> opened = [];
    private readonly List<Flaw> unreadable = [];

    private Bundle(ZipArchive zip, long mostBytes)
    {
        this.zip = zip;
        if (zip.Entries.Count > MostEntries) throw new RefusedException($"The bundle has more than the limit of {MostEntries:N0} files.");
        if (zip.Entries.FirstOrDefault(entry => LeavesFolder(entry.FullName)) is { } stray)
            throw new RefusedException($"The bundle holds the path {Words.Quote(stray.FullName)}, which leaves its folder.");
        if (zip.Entries.Sum(entry => (double)(ulong)entry.Length) > mostBytes)
            throw new RefusedException(
                $"The bundle unpacks to more than the limit of {mostBytes / (double)(1 << 30):0.###} GiB; if that is expected, raise it with --most-gib.");
        entries = [];
        foreach (var entry in zip.Entries.Where(entry => !entry.FullName.EndsWith('/')))
        {
            if (!entries.TryAdd(entry.FullName, entry)) throw new RefusedException($"The bundle holds {Words.Quote(entry.FullName)} twice.");
        }

        Manifest = Read<Manifest>(Manifest.Name);
        if (Manifest.Format != Manifest.CurrentFormat)
            throw new RefusedException($"The bundle's format, {Words.Quote(Manifest.Format ?? "")}, needs a later version of Lims.");
        if (Manifest is { Files: null } or { Heads: null } or { Scope: null } or { Flaws: null }) throw new JsonException("Its manifest is incomplete.");
        pathOfBlob = Manifest.Files.DistinctBy(file => file.Value).ToDictionary(file => file.Value, file => file.Key);
        Evidence = new(Manifest.Scope, _ => this);
        try
        {
            using var events = Entry(Manifest.EventsName).Open();
            foreach (var (number, line) in Lines.Of(events, MostEventBytes))
            {
                TakeEvent(number, line);
                if (number - Evidence.Spool.Count > MostStrayLines)
                    throw new InvalidDataException($"More than the limit of {MostStrayLines:N0} lines of {Manifest.EventsName} are no events.");
            }
        }
        catch
        {
            Evidence.Dispose();
            throw;
        }
    }

    public Manifest Manifest { get; }

    public Evidence Evidence { get; }

    /// <summary>A zip, or the folder that <c>analyze --out</c> wrote; null for anything else.</summary>
    public static string? Find(string path) => new[] { path, Path.Combine(path, DefaultName) }.FirstOrDefault(File.Exists);

    public static Bundle Open(string path, long mostBytes = DefaultMostBytes)
    {
        var file = File.OpenRead(path);
        try
        {
            return new(new ZipArchive(file, ZipArchiveMode.Read), mostBytes);
        }
        catch (Exception error)
        {
            file.Dispose();
            if (error is InvalidDataException or JsonException or ArgumentException)
                throw new RefusedException($"{path} is not a readable bundle: {error.Message}");
            throw;
        }
    }

    public Verification Verify(IReadOnlyCollection<string>? trustedKeys, X509Certificate2Collection? authorities = null)
    {
        opened.Clear();
        var signature = entries.ContainsKey(Manifest.SignatureName) ? Try(() => Read<Signature>(Manifest.SignatureName)) : null;
        var trail = Verification.Of(Evidence, new(trustedKeys, authorities)).With(
        [
            .. unreadable,
            .. Manifest.Heads.Select(head => Verification.LinkFlaw(head, Manifest.Name, Evidence.Find(head))).OfType<Flaw>(),
            .. Verification.SignatureFlaws(Manifest.Name, HashOf(Manifest.Name), signature, trustedKeys),
            .. FileFlaws(),
        ]);
        var keys = trail.Keys.Union(signature is null ? [] : [signature.Fingerprint]).ToList();
        return (trail with { Keys = keys }).With(Manifest.Flaws).With(trail.Ok ? ResultFlaws() : []);
    }

    /// <summary>A zip cannot seek, so its blobs serve readers that go from start to end.</summary>
    public Stream Open(BlobRef blob)
    {
        var path = pathOfBlob.GetValueOrDefault(blob.Blob, "");
        opened.Add(path);
        return entries.GetValueOrDefault(path)?.Open() ?? throw new FileNotFoundException($"Blob {blob.Blob} is not in the bundle.");
    }

    public BlobWriter Create() => throw new NotSupportedException("A bundle is never changed.");

    public void Dispose()
    {
        Evidence.Dispose();
        zip.Dispose();
    }

    private static bool LeavesFolder(string path) => path.StartsWith('/') || path.IndexOfAny(['\\', ':', '\0']) >= 0 || path.Split('/').Contains("..");

    private static T? Try<T>(Func<T> read) where T : class
    {
        try
        {
            return read();
        }
        catch (Exception damaged) when (damaged is JsonException or InvalidDataException)
        {
            return null;
        }
    }

    private void TakeEvent(long number, ReadOnlyMemory<byte> line)
    {
        // An editor may have put a byte order mark before the first line.
        if (line.Span.StartsWith(Encoding.UTF8.Preamble)) line = line[Encoding.UTF8.Preamble.Length..];
        if (line.Span.Trim(" \t\r"u8).IsEmpty) return;
        if (Try(
            () => JsonSerializer.Deserialize<TrailEvent>(line.Span, Json.Options)!) is { Stream: not null, Type: not null, Time: not null, About: not null } e)
            Evidence.Add(e.Stream, e, line.Span);
        else
            unreadable.Add(new($"{Manifest.EventsName}, line {number}", "It is not an event."));
    }

    // The blobs that events name have been hashed already.
    private IEnumerable<Flaw> FileFlaws()
    {
        foreach (var (path, hash) in Manifest.Files.Where(file => !opened.Contains(file.Key)))
        {
            if (HashOf(path) != hash) yield return new(path, entries.ContainsKey(path) ? "It is not the file that the manifest lists." : "It is missing.");
        }
        foreach (var path in entries.Keys.Except([.. Manifest.Files.Keys, Manifest.Name, Manifest.SignatureName]))
            yield return new(path, "The manifest does not list it.");
    }

    private IEnumerable<Flaw> ResultFlaws() =>
        from history in Evidence.Analyses()
        let path = $"results/{history.Id}.json"
        where entries.ContainsKey(path)
        let difference = new Differences((_, _) => false).First(Read<JsonElement>(path), Json.ToElement(AnalysisResult.From(history)))
        where difference is not null
        select new Flaw(path, $"It does not follow from the events: {difference}.");

    private string? HashOf(string path) => !entries.TryGetValue(path, out var entry) ? null : Try(() =>
    {
        using var bytes = entry.Open();
        return Hashes.Of(bytes);
    });

    private ZipArchiveEntry Entry(string path) => entries.GetValueOrDefault(path) ?? throw new InvalidDataException($"It has no {path}.");

    private T Read<T>(string path)
    {
        if (Entry(path).Length > MostTextBytes) throw new InvalidDataException($"Its {path} is larger than the limit of {MostTextBytes >> 20} MiB.");
        using var json = Entry(path).Open();
        return Json.Read<T>(json);
    }
}
