using System.CommandLine;
using Lims.Cli.Remote;
using Lims.Cli.Terminal;
using Lims.V1;

namespace Lims.Cli.Commands;

internal static class ImportCommand
{
    private static readonly Option<int?> Visit = new("--visit") { Description = "The visit's number" };
    private static readonly Option<string> Condition = new("--condition") { Description = "The exposure or group, for the study's results" };
    private static readonly Option<bool> Register = new("--create") { Description = "Register the study and the subject if they are unknown" };
    private static readonly Option<bool> Wait = new("--wait") { Description = "Wait for the result and show it" };

    public static Command Create() =>
        new Command("import", "Take a file into a study and analyse it") { Common.File, Common.Study, Common.Subject, Common.Protocol, Visit, Condition, Register, Wait }
            .WithLayout().Asks(Run, "import session.edf --study pilot --subject S1 --protocol electric-2009 --create --wait");

    private static async Task Run(Call call, Connection lims)
    {
        var details = new ImportDetails
        {
            Study = call.Need(Common.Study),
            Subject = call.Need(Common.Subject),
            Protocol = Common.Choice(call.Need(Common.Protocol)),
            Create = call.Get(Register),
            Layout = Replies.As<TrialLayout>(call.Layout()),
        };
        if (call.Get(Visit) is { } visit) details.Visit = visit;
        if (call.Get(Condition) is { } condition) details.Condition = condition;

        await Finish(call, lims, await lims.Import(details, [Common.Existing(call.Need(Common.File))], call.Cancel), call.Get(Wait));
    }

    public static async Task Finish(Call call, Connection lims, ImportReply reply, bool wait)
    {
        if (!reply.IsNew) Output.Progress("This very analysis was asked for before, so it is not made again.");
        if (wait) call.Output.Show(await lims.Await(reply.AnalysisId, call.Cancel));
        else
        {
            call.Output.Answer(
                new { Id = reply.AnalysisId, Recording = reply.RecordingId, reply.IsNew },
                $"Recording {reply.RecordingId} is in the study; see `lims result {reply.AnalysisId} --wait`.");
        }
    }
}
