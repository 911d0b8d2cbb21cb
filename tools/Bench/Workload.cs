using Lims.Acquisition.Core.Formats;
using Lims.Contracts.Protocols;
using Lims.Offline;
using Lims.Reporting.Core.Results;
using Lims.Simulators;
using Lims.V1;

namespace Lims.Bench;

/// <summary>Simulated recordings, half of their trials field and half sham. Those of even seeds hold a response.</summary>
internal static class Workload
{
    public static FrozenProtocol Protocol { get; } = BuiltInProtocols.Named("electric-2009");

    public static string Write(string path, int seed, int trials, int rateHz)
    {
        using var file = File.Create(path);
        SimulatedRecording.Write(file, EvokedProtocol.Of(Protocol), new() { Seed = (ulong)seed, FieldResponse = seed % 2 == 0 ? 60 : 0 }, trials / 2, rateHz);
        return path;
    }

    public static AnalysisResult Analyse(string path, FrozenProtocol? protocol = null)
    {
        using var analysis = LocalAnalysis.Run(RecordingFiles.Open(path), protocol ?? Protocol, new());
        return AnalysisResult.From(analysis.History);
    }

    public static ImportDetails Into(string study, string subject = "S1", string? protocol = null) =>
        new() { Study = study, Subject = subject, Create = true, Protocol = new() { Name = protocol ?? Protocol.Name } };
}
