using System.CommandLine;
using Grpc.Core;
using Lims.Cli.Remote;
using Lims.Cli.Terminal;
using Lims.Contracts;
using Lims.V1;

namespace Lims.Cli.Commands;

/// <summary>A study's own visit fields, and the end of a visit.</summary>
internal static class VisitCommands
{
    private static readonly Argument<string> Field = new("FIELD") { Description = "Letters, digits and underscores; it names a column of the tables" };
    private static readonly Option<string> Kind = new("--kind") { Description = "number, whole, yes-no, choice or text", Required = true };
    private static readonly Option<string> Unit = new("--unit") { Description = "Of a number" };
    private static readonly Option<string> Choices = new("--choices") { Description = "With commas between" };
    private static readonly Option<double?> Least = new("--least") { Description = "The lowest number that is taken" };
    private static readonly Option<double?> Most = new("--most") { Description = "The highest number that is taken" };
    private static readonly Option<bool> Required = new("--required") { Description = "A visit without it can be closed only for a reason" };
    private static readonly Argument<string[]> Answers = new("FIELD=ANSWER") { Description = "Never a person's name", Arity = ArgumentArity.OneOrMore };
    private static readonly Option<string> Reason = new("--reason") { Description = "Needed where the visit lacks something" };

    public static Command Define() => new Command("field", "Define something to ask at each visit")
        .With(StudyCommands.Name, Field, Kind, Unit, Choices, Least, Most, Required)
        .Adds(
            Define,
            "study field pilot sleep --kind number --unit h --least 0 --most 24 --required",
            "study field pilot handedness --kind choice --choices left,right,both");

    public static Command Answer() => SubjectCommands.Of("fields", "Answer the study's own visit fields", Answers)
        .Adds(Answer, "subject fields S1 --study pilot sleep=7.5 handedness=left");

    public static Command Close() => SubjectCommands.Of("close", "Close the subject's visit", Reason).Adds(
        (call, lims) => lims.Laboratory.CloseVisitAsync(new() { Key = SubjectCommands.Key(call), Reason = call.Get(Reason) ?? "" }));

    private static AsyncUnaryCall<Added> Define(Call call, Connection lims)
    {
        var request = new VisitFieldRequest
        {
            Study = call.Need(StudyCommands.Name),
            Name = call.Need(Field),
            Kind = call.Need(Kind),
            Required = call.Get(Required),
            Unit = call.Get(Unit) ?? "",
            Choices = { call.Get(Choices)?.Split(',') ?? [] },
        };
        if (call.Get(Least) is { } least) request.Least = least;
        if (call.Get(Most) is { } most) request.Most = most;
        return lims.Laboratory.DefineVisitFieldAsync(request);
    }

    private static AsyncUnaryCall<Added> Answer(Call call, Connection lims)
    {
        var request = new VisitFieldsRequest { Key = SubjectCommands.Key(call) };
        foreach (var pair in call.Need(Answers))
        {
            if (pair.Split('=', 2) is not [var name, var answer])
                throw new UsageException($"{Words.Quote(pair)} is not a field with its answer, such as sleep=7.");
            if (!request.Values.TryAdd(name.ToLowerInvariant(), answer)) throw new UsageException($"The field {Words.Quote(name)} is given twice.");
        }
        return lims.Laboratory.RecordVisitFieldsAsync(request);
    }
}
