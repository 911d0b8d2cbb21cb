using System.CommandLine;
using Lims.Cli.Remote;
using Lims.Cli.Terminal;
using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Reporting.Core.Studies;

namespace Lims.Cli.Commands;

internal static class StudyCommands
{
    private static readonly Option<string> Title = new("--title") { Description = "One line that says what the study asks" };

    public static Argument<string> Name { get; } = new("STUDY") { Description = "The study's name" };

    public static Command Create() => new("study", "Studies, their protocols and their results")
    {
        new Command("create", "Register a study, and freeze its protocol") { Name, Title, Common.OptionalProtocol }
            .Asks(Register, "study create pilot --protocol magnetic-2010"),
        new Command("freeze", "Freeze a protocol or a version of it, and make that the default for its name") { Name, Common.Protocol }.Adds(
            (call, lims) => lims.Laboratory.FreezeProtocolAsync(new() { Study = call.Need(Name), Protocol = Common.Choice(call.Need(Common.Protocol)) }),
            "study freeze pilot --protocol mine.yaml"),
        PlanCommand.Create(),
        ConsentCommands.AddForm(),
        ConsentCommands.SaveForm(),
        VisitCommands.Define(),
        SizeCommand.Create(),
        ListCommands.Studies(),
        new Command("show", "Show a study's protocols, subjects and recordings") { Name }.Asks(Show),
        ListCommands.Subjects(),
        ListCommands.Recordings(),
        SafetyCommands.Limits(),
        MemberCommand.Create(),
        StudyResultCommands.Analyze(),
        StudyResultCommands.Report(),
        StudyResultCommands.Export(),
    };

    private static async Task Register(Call call, Connection lims)
    {
        var protocol = call.Get(Common.OptionalProtocol) is { } named ? Common.LocalProtocol(named) : null;
        var added = await lims.Laboratory.RegisterStudyAsync(new() { Study = call.Need(Name), Title = call.Get(Title) ?? "" });
        if (protocol is not null)
            added.MergeFrom(await lims.Laboratory.FreezeProtocolAsync(new() { Study = call.Need(Name), Protocol = new() { Yaml = protocol.Source } }));
        call.Output.Added(added.Events);
    }

    private static async Task Show(Call call, Connection lims)
    {
        var study = await lims.Catalogue.GetStudyAsync(new() { Study = call.Need(Name) });
        call.Output.Reply(study, () =>
        {
            call.Output.Line(
                $"{study.Name}: {Words.Count(study.Subjects.Count, "subject")}, {Words.Count(study.Recordings.Count, "recording")}. {study.Title}");
            call.Output.Table(
                ["Protocol", "Version", "Hash", ""],
                study.Protocols.Select(p => new object[] { p.Name, p.Version, Words.Abridged(p.Hash), p.IsDefault ? "default" : "" }));
            call.Output.Line(study.Plans.Count == 0 ? "It has no plan, so it is exploratory." : $"Its plan is at version {study.Plans.Count}.");
            if (study.Members.Count > 0) call.Output.Line($"It is closed to all but {string.Join(", ", study.Members)}.");
            if (study.Forms.Count > 0) call.Output.Line($"Consent forms: {Words.List(study.Forms)}.");
            foreach (var field in study.VisitFields.Select(Json.Read<VisitFieldDefined>)) call.Output.Line($"Visit field {field.Name}: {field.Takes}.");
            ListCommands.Show(call.Output, study.Recordings);
            if (study.Limits is { } limits) call.Output.Line($"Limits for each subject: {Replies.To<StudyLimited>(limits).Summary}.");
            SafetyCommands.ShowAdverse(call.Output, [.. study.AdverseEvents.Select(Replies.To<AdverseEventSummary>)]);
        });
    }
}
