using System.Collections.Concurrent;
using System.Runtime.InteropServices;
using System.Text;
using Lims.Contracts;
using Lims.RigControl.Core.Wire;
using Lims.RigControl.Service.Generators;

namespace Lims.RigControl.Service.Amplifiers.Lsl;

/// <summary>liblsl's C functions, from the library that the lab has installed.</summary>
internal sealed unsafe class LslLibrary
{
    private const int MostStreams = 256, TextFormat = 3, FirstWholeFormat = 4, TimedOut = -1;

    private static readonly ConcurrentDictionary<string, LslLibrary> Loaded = new();

    private readonly nint library;
    private readonly ConcurrentDictionary<string, nint> functions = new();

    private LslLibrary(nint library) => this.library = library;

    private static string[] UsualNames =>
        OperatingSystem.IsWindows() ? ["lsl.dll"] : OperatingSystem.IsMacOS() ? ["liblsl.dylib"] : ["liblsl.so", "liblsl.so.2", "liblsl.so.1"];

    /// <summary>It stays loaded, since its own threads outlive any stream.</summary>
    public static LslLibrary Load(string? path) => Loaded.GetOrAdd(path ?? "", _ =>
    {
        foreach (var name in path is null ? UsualNames : [path])
        {
            if (NativeLibrary.TryLoad(name, out var handle) && NativeLibrary.TryGetExport(handle, "lsl_resolve_all", out var _)) return new(handle);
        }

        throw new DeviceException($"liblsl cannot be loaded{(path is null ? "" : $" from {path}")}. Install it on the rig's computer from "
            + "https://github.com/sccn/liblsl/releases, and if it is not among the system's libraries, give its path as amplifier.library in the rig file.");
    });

    /// <summary>The descriptions of all streams that answer in time. The caller destroys them.</summary>
    public nint[] Resolve(double seconds)
    {
        var found = stackalloc nint[MostStreams];
        var count = ((delegate* unmanaged[Cdecl]<nint*, uint, double, int>)this["lsl_resolve_all"])(found, MostStreams, seconds);
        return new Span<nint>(found, Math.Max(0, count)).ToArray();
    }

    public void DestroyInfo(nint info) => Act("lsl_destroy_streaminfo", info);

    public LslStream Describe(nint info)
    {
        var (channels, sizes, format) = (new List<(string, string)>(), new List<double>(), Number("lsl_get_channel_format", info));
        var first = Named("lsl_child", Named("lsl_child", Get("lsl_get_desc", info), "channels"), "channel");
        for (var channel = first; Number("lsl_empty", channel) == 0; channel = Named("lsl_next_sibling_n", channel, "channel"))
        {
            string Stated(string name) => Text(Named("lsl_child_value_n", channel, name));
            channels.Add((Stated("label"), Stated("unit")));
            sizes.Add(double.TryParse(Stated("scaling_factor"), out var size) && size is > 0 and < 1e9 ? size : 1);
        }
        return new(
            Text(Get("lsl_get_name", info)), Text(Get("lsl_get_type", info)), Text(Get("lsl_get_hostname", info)), Text(Get("lsl_get_source_id", info)),
            Number("lsl_get_channel_count", info), ((delegate* unmanaged[Cdecl]<nint, double>)this["lsl_get_nominal_srate"])(info),
            format == TextFormat, channels)
        { CountSizes = format >= FirstWholeFormat ? sizes : [] };
    }

    /// <summary>An inlet that reports a lost stream, where by default it would mend it in silence.</summary>
    public nint CreateInlet(nint info, int bufferSeconds) =>
        ((delegate* unmanaged[Cdecl]<nint, int, int, int, nint>)this["lsl_create_inlet"])(info, bufferSeconds, 0, 0) is not 0 and var inlet
            ? inlet
            : throw new DeviceException("The LSL stream cannot be opened.");

    public void DestroyInlet(nint inlet) => Act("lsl_destroy_inlet", inlet);

    public nint FullInfo(nint inlet, double seconds)
    {
        var status = 0;
        var info = ((delegate* unmanaged[Cdecl]<nint, double, int*, nint>)this["lsl_get_fullinfo"])(inlet, seconds, &status);
        return Checked(info, status);
    }

    /// <summary>What to add to the stream's time stamps to get this computer's. Only the first call waits.</summary>
    public double TimeCorrection(nint inlet, double seconds)
    {
        var status = 0;
        var correction = ((delegate* unmanaged[Cdecl]<nint, double, int*, double>)this["lsl_time_correction"])(inlet, seconds, &status);
        return Checked(correction, status);
    }

    public void Open(nint inlet, double seconds)
    {
        var status = 0;
        ((delegate* unmanaged[Cdecl]<nint, double, int*, void>)this["lsl_open_stream"])(inlet, seconds, &status);
        Checked(0, status);
    }

    /// <summary>Waits until the buffers are full or the time is up, and returns the number of values.</summary>
    public int PullChunk(nint inlet, float[] values, double[] stamps, double seconds)
    {
        var status = 0;
        var pull = (delegate* unmanaged[Cdecl]<nint, float*, double*, CULong, CULong, double, int*, CULong>)this["lsl_pull_chunk_f"];
        fixed (float* valuesAt = values)
        fixed (double* stampsAt = stamps)
        {
            var count = pull(inlet, valuesAt, stampsAt, new((uint)values.Length), new((uint)stamps.Length), seconds, &status);
            return Checked((int)count.Value, status == TimedOut ? 0 : status);
        }
    }

    /// <summary>One sample of any format as text, or null if none came in time.</summary>
    public (double Stamp, string[] Values)? PullText(nint inlet, int channels, double seconds)
    {
        var (status, texts) = (0, new nint[channels]);
        double stamp;
        fixed (nint* textsAt = texts)
        {
            stamp = ((delegate* unmanaged[Cdecl]<nint, nint*, int, double, int*, double>)this["lsl_pull_sample_str"])(
                inlet, textsAt, channels, seconds, &status);
        }

        var values = Array.ConvertAll(texts, Text);
        foreach (var text in texts.Where(text => text != 0)) Act("lsl_destroy_string", text);
        return Checked(stamp, status == TimedOut ? 0 : status) == 0 ? null : (stamp, values);
    }

    private nint this[string name] => functions.GetOrAdd(name, _ => NativeLibrary.TryGetExport(library, name, out var function)
        ? function
        : throw new DeviceException($"This liblsl lacks {name}; install version 1.13 or later."));

    private static T Checked<T>(T value, int status) => status switch
    {
        0 => value,
        TimedOut => throw new TimeoutException("The LSL stream does not answer; a firewall on its computer can cause that."),
        _ => throw new DeviceException("The LSL stream was lost."),
    };

    private static string Text(nint text) => Words.Printable(Marshal.PtrToStringUTF8(text) ?? "").Trim();

    private void Act(string name, nint handle) => ((delegate* unmanaged[Cdecl]<nint, void>)this[name])(handle);

    private nint Get(string name, nint handle) => ((delegate* unmanaged[Cdecl]<nint, nint>)this[name])(handle);

    private int Number(string name, nint handle) => ((delegate* unmanaged[Cdecl]<nint, int>)this[name])(handle);

    private nint Named(string name, nint element, string child)
    {
        fixed (byte* text = Encoding.UTF8.GetBytes(child + '\0')) return ((delegate* unmanaged[Cdecl]<nint, byte*, nint>)this[name])(element, text);
    }
}
