using System.Runtime.InteropServices;
using System.Text;
using Lims.RigControl.Service.Generators;

namespace Lims.RigControl.Service.Amplifiers;

/// <summary>The calls into NI's C library, so that a test can stand in for the card. A negative status is an error.</summary>
internal interface IDaqmx
{
    int CreateTask(out nint task);

    int CreateAIVoltageChan(nint task, string channels, int terminal, double lowest, double highest, int units);

    int CfgSampClkTiming(nint task, double rate, int edge, int mode, ulong buffer);

    int GetTaskNumChans(nint task, out uint count);

    int GetSampClkRate(nint task, out double rate);

    int StartTask(nint task);

    int ReadAnalogF64(nint task, int perChannel, double timeout, int layout, double[] values, out int read);

    int StopTask(nint task);

    int ClearTask(nint task);

    string ErrorInfo();
}

internal sealed partial class NativeDaqmx : IDaqmx
{
    private const string Library = "nidaqmx";

    private static readonly Lazy<nint> Handle = new(() =>
    {
        NativeLibrary.TryLoad(OperatingSystem.IsWindows() ? "nicaiu" : "libnidaqmx.so", out var handle);
        NativeLibrary.SetDllImportResolver(typeof(NativeDaqmx).Assembly, (name, _, _) => name == Library ? handle : 0);
        return handle;
    });

    public int CreateTask(out nint task) => Handle.Value != 0 ? DAQmxCreateTask("", out task) : throw new DeviceException("NI-DAQmx is not installed.");

    public int CreateAIVoltageChan(nint task, string channels, int terminal, double lowest, double highest, int units) =>
        DAQmxCreateAIVoltageChan(task, channels, "", terminal, lowest, highest, units, null);

    public int CfgSampClkTiming(nint task, double rate, int edge, int mode, ulong buffer) => DAQmxCfgSampClkTiming(task, "", rate, edge, mode, buffer);

    public int GetTaskNumChans(nint task, out uint count) => DAQmxGetTaskNumChans(task, out count);

    public int GetSampClkRate(nint task, out double rate) => DAQmxGetSampClkRate(task, out rate);

    public int StartTask(nint task) => DAQmxStartTask(task);

    public int ReadAnalogF64(nint task, int perChannel, double timeout, int layout, double[] values, out int read) =>
        DAQmxReadAnalogF64(task, perChannel, timeout, layout, values, (uint)values.Length, out read, 0);

    public int StopTask(nint task) => DAQmxStopTask(task);

    public int ClearTask(nint task) => DAQmxClearTask(task);

    public string ErrorInfo()
    {
        var text = new byte[2048];
        _ = DAQmxGetExtendedErrorInfo(text, (uint)text.Length);
        return Encoding.UTF8.GetString(text).Split('\0', '\n')[0];
    }

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    private static partial int DAQmxCreateTask(string name, out nint task);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    private static partial int DAQmxCreateAIVoltageChan(
        nint task, string channels, string name, int terminal, double lowest, double highest, int units, string? scale);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    private static partial int DAQmxCfgSampClkTiming(nint task, string source, double rate, int edge, int mode, ulong buffer);

    [LibraryImport(Library)]
    private static partial int DAQmxGetTaskNumChans(nint task, out uint count);

    [LibraryImport(Library)]
    private static partial int DAQmxGetSampClkRate(nint task, out double rate);

    [LibraryImport(Library)]
    private static partial int DAQmxStartTask(nint task);

    [LibraryImport(Library)]
    private static partial int DAQmxReadAnalogF64(
        nint task, int perChannel, double timeout, int layout, [Out] double[] values, uint length, out int read, nint reserved);

    [LibraryImport(Library)]
    private static partial int DAQmxStopTask(nint task);

    [LibraryImport(Library)]
    private static partial int DAQmxClearTask(nint task);

    [LibraryImport(Library)]
    private static partial int DAQmxGetExtendedErrorInfo([Out] byte[] text, uint length);
}
