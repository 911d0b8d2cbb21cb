using System.Runtime.InteropServices;
using System.Text.Json;
using Lims.Contracts;
using Lims.Contracts.Trail;
using Lims.RigControl.Core.Monitoring;
using Lims.RigControl.Core.Sessions;

namespace Lims.RigControl.Service.Sessions;

/// <summary>What the rig needs to finish a session after a crash. It holds the secret order, and only the service's account can read it.</summary>
internal sealed record SessionHeader(
    string Id, About About, EventLink Admission, string? Level, int[] Order, int VisitIndex, string Salt, ulong TaskSeed, DateTimeOffset Start)
{
    public Lineup LineupOf(SessionDesign design) => design.LineupOf(Order, VisitIndex);
}

internal sealed record JournalEntry(string Actor, IEvent Event);

/// <summary>
/// A session's folder on the rig's disk: its header, its journal of events, and its samples. All goes here first, so that neither the
/// database nor Acquisition need be up. The folder goes once the recording is sealed.
/// </summary>
internal sealed class SessionSpool : IDisposable
{
    private readonly string folder;
    private readonly FileStream journal;
    private readonly FileStream samples;
    private readonly List<JournalEntry> entries = [];

    private sealed record Line(string Actor, string Type, JsonElement Data);

    public SessionSpool(string folder)
    {
        this.folder = folder;
        AmplifierMarkers = new(Path.Combine(folder, "markers.jsonl"));
        Header = Json.Read<SessionHeader>(File.ReadAllText(Path.Combine(folder, "header.json")));
        journal = new(Path.Combine(folder, "journal.jsonl"), FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.Read | FileShare.Delete, bufferSize: 0);
        samples = new(Path.Combine(folder, "samples.f32"), FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.Read | FileShare.Delete, bufferSize: 0);

        // A crash can leave half a line, which was never acted on.
        var written = new byte[journal.Length];
        journal.ReadExactly(written);
        journal.SetLength(Array.LastIndexOf(written, (byte)'\n') + 1);
        foreach (var line in System.Text.Encoding.UTF8.GetString(written, 0, (int)journal.Length).Split('\n', StringSplitOptions.RemoveEmptyEntries)
            .Select(Json.Read<Line>))
            entries.Add(new(line.Actor, (IEvent)line.Data.Deserialize(EventTypes.ByName[line.Type], Json.Options)!));
    }

    public SessionHeader Header { get; }

    public MarkerSpool AmplifierMarkers { get; }

    public IReadOnlyList<JournalEntry> Entries
    {
        get
        {
            lock (entries) return [.. entries];
        }
    }

    public long SampleBytes => samples.Length;

    /// <summary>Kept out of the journal, which goes to the trail while the session is blind.</summary>
    public MonitorFindings? Findings
    {
        // A power cut can leave the file empty.
        get => new FileInfo(FindingsPath) is { Exists: true, Length: > 0 } ? Json.Read<MonitorFindings>(File.ReadAllText(FindingsPath)) : null;
        set
        {
            File.WriteAllText($"{FindingsPath}.partial", Json.Write(value));
            File.Move($"{FindingsPath}.partial", FindingsPath, overwrite: true);
        }
    }

    private string FindingsPath => Path.Combine(folder, "monitor.json");

    public static SessionSpool Create(string root, SessionHeader header)
    {
        var folder = Path.Combine(root, header.Id);
        if (OperatingSystem.IsWindows()) Directory.CreateDirectory(folder);
        else Directory.CreateDirectory(folder, UnixFileMode.UserRead | UnixFileMode.UserWrite | UnixFileMode.UserExecute);
        using (var file = File.Create(Path.Combine(folder, "header.partial")))
        {
            JsonSerializer.Serialize(file, header, Json.Options);
            file.Flush(flushToDisk: true);
        }
        File.Move(Path.Combine(folder, "header.partial"), Path.Combine(folder, "header.json"));
        return new(folder);
    }

    public static IEnumerable<SessionSpool> LeftIn(string root) =>
        Directory.CreateDirectory(root).GetDirectories().Where(folder => File.Exists(Path.Combine(folder.FullName, "header.json")))
            .Select(folder => new SessionSpool(folder.FullName));

    public T? Latest<T>() where T : class => Entries.Select(entry => entry.Event).OfType<T>().LastOrDefault();

    public void Write(IEvent happened, string? actor = null)
    {
        var entry = new JournalEntry(actor ?? Services.ActorOf(Services.RigControl), happened);
        var line = Json.Write(new Line(entry.Actor, EventTypes.NameOf(happened.GetType()), Json.ToElement(happened)));
        lock (entries)
        {
            journal.Write(System.Text.Encoding.UTF8.GetBytes(line + "\n"));
            entries.Add(entry);
        }
    }

    public void WriteSamples(ReadOnlySpan<float> frames) => samples.Write(MemoryMarshal.AsBytes(frames));

    public int ReadSamples(Span<byte> bytes, long offset) => RandomAccess.Read(samples.SafeFileHandle, bytes, offset);

    /// <summary>Writes survive the process at once; this makes them survive a power cut.</summary>
    public void Flush()
    {
        RandomAccess.FlushToDisk(samples.SafeFileHandle);
        RandomAccess.FlushToDisk(journal.SafeFileHandle);
    }

    public void Delete()
    {
        try
        {
            File.Delete(Path.Combine(folder, "header.json"));
            Directory.Delete(folder, recursive: true);
        }
        finally
        {
            // The disk frees a file as it is closed, which takes a second for each gigabyte.
            _ = Task.Run(Dispose);
        }
    }

    public void Dispose()
    {
        journal.Dispose();
        samples.Dispose();
    }
}
