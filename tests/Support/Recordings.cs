using System.Text.RegularExpressions;
using Lims.Acquisition.Core.Formats;
using Lims.Bench;
using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Offline;
using Lims.Reporting.Core.Results;
using Lims.Simulators;
using Lims.Simulators.Heads;

namespace Lims.Tests.Support;

internal static class Recordings
{
    public static FrozenProtocol Electric { get; } = BuiltInProtocols.Named("electric-2009");

    /// <summary>Fewer flips and repeats change no error rate.</summary>
    public static FrozenProtocol Quick { get; } = Edited("electric-2009", ("flips: 9999", "flips: 999"), ("repeats: 100", "repeats: 20"));

    /// <summary>Legal, and hours of work.</summary>
    public static FrozenProtocol Ruinous => Edited(
        "electric-2009", ("rateHz: 300", "rateHz: 5000"), ("windowSamples: 30", "windowSamples: 1000"), ("firstPoint: 63", "firstPoint: 1100"),
        ("lastPoint: 122", "lastPoint: 4000"), ("flips: 9999", "flips: 999999"));

    /// <summary>The protocol without its verdict section, so that recurrence alone decides.</summary>
    public static FrozenProtocol RecurrenceAlone(FrozenProtocol protocol) =>
        FrozenProtocol.From(Regex.Replace(protocol.Source, @"(?m)^verdict:.*\n(  .*\n)+", ""));

    /// <summary>For rates over many analyses: without the band-stopped conditions, which are half of the work. The benchmarks keep them.</summary>
    public static FrozenProtocol Brief { get; } = FrozenProtocol.From(Regex.Replace(Quick.Source, @"(?m)^.*bandStopHz.*\n", ""));

    public static Lazy<List<RestingPerson>> Resting { get; } =
        new(() => [.. Directory.GetFiles(RealData("rest")).Order().Select(file => new RestingPerson(file, Brief))]);

    public static string Simulate(string path, HeadSettings head, int trials = 16, int rateHz = 256)
    {
        using var file = File.Create(path);
        SimulatedRecording.Write(file, EvokedProtocol.Of(Electric), head, trials, rateHz);
        return path;
    }

    public static AnalysisResult Analyse(string path, FrozenProtocol? protocol = null, TrialLayout? layout = null)
    {
        using var analysis = LocalAnalysis.Run(RecordingFiles.Open(path), protocol ?? Electric, layout ?? new());
        return AnalysisResult.From(analysis.History);
    }

    /// <summary>Overwrites bytes of a file with Latin-1 text.</summary>
    public static string Patch(string path, int offset, string text)
    {
        using var file = File.OpenWrite(path);
        file.Position = offset;
        file.Write(System.Text.Encoding.Latin1.GetBytes(text));
        return path;
    }
}
