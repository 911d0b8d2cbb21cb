using System.Runtime.InteropServices;
using Lims.RigControl.Core.Wire;
using Lims.Simulators.Rigs;

namespace Lims.Simulators.Devices;

/// <summary>The names under which the simulated amplifier is published, and the path of liblsl where the system does not find it.</summary>
internal sealed record LslNames(string Samples, string? Markers, string? Library);

/// <summary>An amplifier on Lab Streaming Layer. Its time stamps count its samples, so they hold at any speed.</summary>
internal sealed partial class LslOutlet : IAmplifierWire
{
    private const string Library = "lsl";
    private const int Floats = 1, Texts = 3, BufferSeconds = 30;

    private readonly nint samples;
    private readonly nint markers;
    private readonly int channels;
    private readonly double start;
    private long sent;

    public LslOutlet(LslNames names, Scenario scenario, IReadOnlyList<string> others)
    {
        (Leads, RateHz, start) = (scenario.Leads(), scenario.RateHz, LocalClock());
        channels = Leads.Count + others.Count;
        var info = CreateInfo(names.Samples, "EEG", channels, RateHz, Floats, LslStream.SimulatorSource);
        var list = AppendChild(Description(info), "channels");
        foreach (var name in Leads.Concat(others)) AppendValue(AppendValue(AppendChild(list, "channel"), "label", name), "unit", "microvolts");
        samples = Publish(info);
        markers = names.Markers is null ? 0 : Publish(CreateInfo(names.Markers, "Markers", 1, 0, Texts, LslStream.SimulatorSource));
    }

    public IReadOnlyList<string> Leads { get; }

    public int RateHz { get; }

    public static void Use(string? path) => NativeLibrary.SetDllImportResolver(
        typeof(LslOutlet).Assembly, (name, _, _) => name == Library && path is not null ? NativeLibrary.Load(path) : 0);

    public void Send(float[] frames, bool garbled, bool reset, int trigger)
    {
        if (trigger != 0 && markers != 0) _ = PushText(markers, [$"{trigger}"], start + ((double)sent / RateHz));
        sent += frames.Length / channels;
        if (!garbled) _ = PushChunk(samples, frames, new((uint)frames.Length), start + ((sent - 1.0) / RateHz));
    }

    public void Dispose()
    {
        DestroyOutlet(samples);
        if (markers != 0) DestroyOutlet(markers);
    }

    private static nint Publish(nint info)
    {
        var outlet = CreateOutlet(info, 0, BufferSeconds);
        DestroyInfo(info);
        return outlet != 0 ? outlet : throw new IOException("liblsl could not publish a stream.");
    }

    [LibraryImport(Library, EntryPoint = "lsl_local_clock")]
    private static partial double LocalClock();

    [LibraryImport(Library, EntryPoint = "lsl_create_streaminfo", StringMarshalling = StringMarshalling.Utf8)]
    private static partial nint CreateInfo(string name, string type, int channels, double rateHz, int format, string source);

    [LibraryImport(Library, EntryPoint = "lsl_destroy_streaminfo")]
    private static partial void DestroyInfo(nint info);

    [LibraryImport(Library, EntryPoint = "lsl_get_desc")]
    private static partial nint Description(nint info);

    [LibraryImport(Library, EntryPoint = "lsl_append_child", StringMarshalling = StringMarshalling.Utf8)]
    private static partial nint AppendChild(nint element, string name);

    [LibraryImport(Library, EntryPoint = "lsl_append_child_value", StringMarshalling = StringMarshalling.Utf8)]
    private static partial nint AppendValue(nint element, string name, string value);

    [LibraryImport(Library, EntryPoint = "lsl_create_outlet")]
    private static partial nint CreateOutlet(nint info, int chunk, int bufferSeconds);

    [LibraryImport(Library, EntryPoint = "lsl_destroy_outlet")]
    private static partial void DestroyOutlet(nint outlet);

    /// <summary>The stamp is the last sample's.</summary>
    [LibraryImport(Library, EntryPoint = "lsl_push_chunk_ft")]
    private static partial int PushChunk(nint outlet, [In] float[] values, CULong count, double stamp);

    [LibraryImport(Library, EntryPoint = "lsl_push_sample_strt", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int PushText(nint outlet, [In] string[] values, double stamp);
}
