using System.CommandLine;
using Grpc.Core;
using Lims.Acquisition.Core.Formats;
using Lims.Acquisition.Core.Formats.Bids;
using Lims.Cli.Remote;
using Lims.Cli.Terminal;
using Lims.Contracts;
using Lims.Reporting.Core.Results;
using Lims.V1;

namespace Lims.Cli.Commands;

internal static class ImportCommand
{
    private static readonly Argument<string> Source = new("FILE") { Description = "An EEG recording, or the folder of a BIDS dataset" };
    private static readonly Option<string> Subject = new("--subject") { Description = "The subject's pseudonym, never a name; a BIDS dataset has its own" };
    private static readonly Option<int?> Visit = new("--visit") { Description = "The visit's number" };
    private static readonly Option<string> Condition = new("--condition") { Description = "The exposure, for the study's results: \"500 V/m\", 900MHz, off" };
    private static readonly Option<bool> Register = new("--create") { Description = "Register the study and the subject if they are unknown" };

    private sealed record Taken(string File, string Subject, int? Visit, string? Id, string Summary, bool Ok);

    public static Command Create() => new Command("import", "Take a file into a study and analyse it")
        .With(Source, Common.Study, Subject, Common.OptionalProtocol, Visit, Condition, Register, Common.Wait, ReadingOptions.BadLead)
        .WithLayout().WithReading()
        .Asks(
            (call, lims) => Directory.Exists(call.Need(Source)) ? Dataset(call, lims) : One(call, lims),
            "import session.edf --study pilot --subject S1 --protocol electric-2009 --create --wait",
            "import muse.csv --study pilot --subject S2 --protocol mine.yaml --unit uV --map TP9=T7,TP10=T8 --onset 1",
            "import dataset/ --study pilot --protocol electric-2009 --create");

    public static async Task Finish(Call call, Connection lims, ImportReply reply, bool wait)
    {
        foreach (var warning in reply.Warnings) Output.Progress($"Warning: {warning}");
        if (!reply.IsNew) Output.Progress("This very analysis was asked for before, so it is not made again.");
        if (wait)
        {
            var result = await lims.Await(reply.AnalysisId, call.Cancel);
            call.Output.Show(result);
            if (result.State == AnalysisState.Done) Output.Progress($"`lims report {reply.AnalysisId}` saves the report.");
            return;
        }
        call.Output.Answer(
            new { Id = reply.AnalysisId, Recording = reply.RecordingId, reply.IsNew, Warnings = reply.Warnings.ToList() },
            $"Recording {reply.RecordingId} is in the study; see `lims result {reply.AnalysisId} --wait`.");
    }

    private static async Task One(Call call, Connection lims)
    {
        var subject = call.Get(Subject) ?? throw new UsageException("Option '--subject' is required; see `lims import --help`.");
        await Finish(call, lims, await Send(call, lims, new(Common.Existing(call.Need(Source)), new(subject, null, null), null, null, call.EventsPath())),
            call.Get(Common.Wait));
    }

    private static Task<ImportReply> Send(Call call, Connection lims, BidsRecording recording)
    {
        var details = new ImportDetails
        {
            Study = call.Need(Common.Study),
            Subject = recording.Subject.Subject,
            Protocol = call.Get(Common.OptionalProtocol) is { } protocol ? Common.Choice(protocol) : null,
            Create = call.Get(Register),
            Layout = Replies.As<TrialLayout>(call.Layout()),
            Reading = Replies.As<ReadOptions>(call.Reading(recording.Path)),
            LastFileIsEvents = recording.Events is not null,
            BadLeads = { call.BadLeads(recording.Path) },
        };
        if ((call.Get(Visit) ?? recording.Visit) is { } visit) details.Visit = visit;
        if ((call.Get(Condition) ?? recording.Condition) is { } condition) details.Condition = condition;
        return lims.Import(details, [.. RecordingFiles.FilesOf(recording.Path).Append(recording.Events).OfType<string>()], call.Cancel);
    }

    // One refused recording does not hold up the others.
    private static async Task Dataset(Call call, Connection lims)
    {
        if (call.Get(Subject) is not null) throw new UsageException("A BIDS dataset names its own subjects; leave --subject out.");
        if (call.EventsPath() is not null) throw new UsageException("A BIDS dataset has its own tables of events; leave --events out.");
        var taken = new List<Taken>();
        foreach (var recording in BidsFolder.Read(call.Need(Source)))
        {
            var (name, subject, visit) = (Path.GetFileName(recording.Path), recording.Subject, call.Get(Visit) ?? recording.Visit);
            try
            {
                var reply = await Send(call, lims, recording);
                var id = reply.AnalysisId;
                if (subject is not { AgeYears: null, Sex: null }) await SubjectCommands.Register(lims, call.Need(Common.Study), subject);
                var result = call.Get(Common.Wait) ? await lims.Await(id, call.Cancel) : null;
                var summary = string.Join(' ', reply.Warnings.Prepend(result?.Summary ?? "Taken."));
                taken.Add(new(name, subject.Subject, visit, id, summary, result?.State is not (AnalysisState.Failed or AnalysisState.Cancelled)));
            }
            catch (Exception refusal) when (refusal is RefusedException or RpcException { StatusCode: StatusCode.FailedPrecondition or StatusCode.NotFound })
            {
                taken.Add(new(name, subject.Subject, visit, null, (refusal as RpcException)?.Status.Detail ?? refusal.Message, false));
            }
        }
        var rows = taken.Select(one => new object?[] { one.File, one.Subject, one.Visit, one.Id, one.Summary });
        call.Output.Answer(new { Recordings = taken }, () => call.Output.Table(["File", "Subject", "Visit", "Analysis", ""], rows));
        if (taken.Count(one => !one.Ok) is > 0 and var refused)
            throw new RefusedException($"{refused} of {Words.Count(taken.Count, "recording")} were refused or failed.");
    }
}
