using System.CommandLine;
using Lims.Acquisition.Core.Formats;
using Lims.Acquisition.Core.Formats.Bids;
using Lims.Cli.Terminal;
using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Signals;

namespace Lims.Cli.Commands;

/// <summary>What a user can say about a file that the file does not say itself.</summary>
internal static class ReadingOptions
{
    private static readonly Option<string> Unit = new("--unit") { Description = "V, mV, uV or nV, for channels whose unit the file does not give" };
    private static readonly Option<double?> Rate = new("--rate") { Description = "Samples a second, for a table without times" };
    private static readonly Option<string[]> Map = new("--map") { Description = "Rename channels: OLD=NEW, several with commas between" };
    private static readonly Option<string> Trigger = new("--trigger") { Description = "A channel whose pulses or codes become markers" };
    private static readonly Option<double?> Threshold =
        new("--threshold") { Description = "With --trigger: the level that a pulse rises past; by default half its swing" };
    private static readonly Option<string> Time = new("--time") { Description = "A table's column of times, if it has an unusual name" };
    private static readonly Option<string> Markers = new("--markers") { Description = "A table's column of markers, if it has an unusual name" };
    private static readonly Option<string> Stream = new("--stream") { Description = "The stream of an XDF file that has several" };
    private static readonly Option<string> Mask = new("--trigger-mask") { Description = "The trigger lines that count, such as 0xFF for the lower eight" };
    private static readonly Option<int?> Bits = new("--sample-bits") { Description = "16 or 32, for a Neuroscan file that does not settle it" };
    private static readonly Option<string> Events =
        new("--events") { Description = "A table of markers, with columns onset and label; it corrects the file's own" };

    public static Option<string[]> BadLead { get; } = new("--bad-lead") { Description = "A lead that is known to be bad; several with commas between" };

    public static Option<string> Encoding { get; } = new("--encoding") { Description = "The code page of a table that is not Unicode, such as windows-1251" };

    public static Command WithReading(this Command command) =>
        command.With(Map, Unit, Rate, Events, Trigger, Threshold, Mask, Time, Markers, Stream, Bits, Encoding);

    /// <summary>What was typed, and what the file's BIDS dataset says.</summary>
    public static Reading Reading(this Call call, string path)
    {
        var typed = new Reading(
            call.Get(Unit), call.Get(Rate), TypedOptions.Map(call.Get(Map) ?? []), call.Get(Trigger), call.Get(Threshold), call.Get(Time), call.Get(Markers),
            call.Get(Stream), call.Get(Encoding));
        return BidsFolder.WithSideFiles(typed with { TriggerMask = call.Get(Mask) is { } mask ? Lines(mask) : null, SampleBits = call.Get(Bits) }, path);
    }

    public static string? EventsPath(this Call call) => call.Get(Events) is { } path ? Common.Existing(path) : null;

    public static RecordingFile OpenRecording(this Call call, string path) => RecordingFiles.Open(Common.Existing(path), call.Reading(path), call.EventsPath());

    /// <summary>Those that the user names, and those that the file's BIDS dataset marks, each with its reason.</summary>
    public static Dictionary<string, string> BadLeads(this Call call, string path)
    {
        var bad = BidsFolder.BadChannels(path);
        foreach (var lead in (call.Get(BadLead) ?? []).SelectMany(leads => leads.Split(',', StringSplitOptions.TrimEntries)))
            bad[lead] = "It was marked with --bad-lead.";
        return bad;
    }

    private static int Lines(string mask) =>
        TypedOptions.Mask(mask) ?? throw new UsageException($"--trigger-mask takes a number such as 255 or 0xFF, not {Words.Quote(mask)}.");
}
