using System.CommandLine;
using Lims.Acquisition.Core.Formats;
using Lims.Cli.Terminal;
using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Offline;

namespace Lims.Cli.Commands;

internal static class SizeCommand
{
    private static readonly Argument<string[]> Files =
        new("FILE") { Description = "Resting EEG with no stimulus, one file for each person", Arity = ArgumentArity.OneOrMore };
    private static readonly Option<string> Response = new("--response") { Description = "wave, burst or alphaDrop", Required = true };
    private static readonly Option<double> Strength = new("--strength")
    {
        Description = "The response's rms as a share of the EEG's, or the share of the alpha amplitude that goes",
        Required = true,
    };
    private static readonly Option<double> Share = new("--share") { Description = "The share of people who respond", DefaultValueFactory = _ => 1 };
    private static readonly Option<double> Power = new("--power") { Description = "How often the study should find it", DefaultValueFactory = _ => 0.8 };
    private static readonly Option<double> Alpha = new("--alpha") { Description = "The threshold of the last look", DefaultValueFactory = _ => 0.05 };
    private static readonly Option<int> Placements =
        new("--placements") { Description = "How many offsets of the trial grid to try", DefaultValueFactory = _ => 6 };

    public static Command Create() => new Command("size", "Find the people and trials that a response needs, from resting EEG (no server needed)")
        .With(Files, Common.Protocol, Response, Strength, Share, Power, Alpha, Placements).WithReading()
        .Does(Run, "study size rest/*.edf --protocol electric-2009 --response alphaDrop --strength 0.2");

    private static async Task Run(Call call)
    {
        var sizing = new StudySizing(Common.LocalProtocol(call.Need(Common.Protocol)), Wanted(call));
        var found = await Output.WithBar("Planting responses", report => Task.Run(() => Measure(call, sizing, report)));
        static object Count(int? people) => people is null ? $"over {StudySizing.MostPeople}" : people;
        call.Output.Answer(found, () =>
        {
            call.Output.Table(
                ["Trials a block", "People", "To be cautious", "Found in one person", "From files"],
                found.Sizes.Select(at => new[] { at.Trials, Count(at.People), Count(at.CautiousPeople), Words.Percent(at.OnePerson), at.Recordings }));
            foreach (var note in found.Notes) call.Output.Line(note);
            call.Output.Line(found.Summary + (found.Simulated ? " (simulated data)" : ""));
        });
    }

    private static SizeWanted Wanted(Call call)
    {
        var kind = Json.Choice<ResponseKind>(call.Need(Response).Replace("-", ""), "--response");
        var wanted = new SizeWanted(new(kind, call.Get(Strength)), call.Get(Share), call.Get(Power), call.Get(Alpha), call.Get(Placements));
        var strongest = kind == ResponseKind.AlphaDrop ? 1 : 100;
        var problem = wanted switch
        {
            _ when !(wanted.Response.Size > 0 && wanted.Response.Size <= strongest) => $"--strength must be above 0, and {strongest} at most",
            { Share: not (> 0 and <= 1) } => "--share must be above 0, and 1 at most",
            { Power: not (>= 0.5 and <= 0.99) } => "--power must lie between 0.5 and 0.99",
            { Alpha: not (>= 0.001 and <= 0.05) } => "--alpha must lie between 0.001 and 0.05",
            { Placements: < 2 or > 1000 } => "--placements must lie between 2 and 1,000",
            _ => null,
        };
        return problem is null ? wanted : throw new UsageException($"{problem}.");
    }

    private static StudySize Measure(Call call, StudySizing sizing, Action<double> report)
    {
        var files = call.Need(Files);
        foreach (var (person, file) in files.Index())
        {
            void Progress(double share)
            {
                call.Cancel.ThrowIfCancellationRequested();
                report((person + share) / files.Length);
            }
            Refusals.Naming(file, () => sizing.Add(call.OpenRecording(file), Progress));
        }
        return sizing.Sizes();
    }
}
