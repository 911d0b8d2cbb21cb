using Lims.Contracts.Trail;

namespace Lims.Contracts.Events;

public enum FieldKind { Number, Whole, YesNo, Choice, Text }

/// <summary>Something that a study asks at each visit. A later definition of the name replaces this one.</summary>
[Event("visit-field-defined")]
public sealed record VisitFieldDefined(string Name, FieldKind Kind, bool Required) : IEvent
{
    public string? Unit { get; init; }

    public IReadOnlyList<string>? Choices { get; init; }

    public double? Least { get; init; }

    public double? Most { get; init; }

    /// <summary>What an answer must be.</summary>
    internal string Takes => Kind switch
    {
        FieldKind.YesNo => "yes or no",
        FieldKind.Choice => Words.List(Choices ?? [], "or"),
        FieldKind.Text => "text",
        _ => $"a {(Kind == FieldKind.Whole ? "whole " : "")}number{Range}{(Unit is null ? "" : $", in {Unit}")}",
    };

    private string Range => (Least, Most) switch
    {
        (null, null) => "",
        (_, null) => $" from {Least}",
        (null, _) => $" up to {Most}",
        _ => $" from {Least} to {Most}",
    };

    public string Sentence() => $"Defined the {(Required ? "required" : "optional")} visit field {Name}: {Takes}.";

    internal static List<VisitFieldDefined> InForce(IEnumerable<TrailEvent> study) =>
        [.. study.All<VisitFieldDefined>().GroupBy(field => field.Name).Select(versions => versions.Last())];
}

/// <summary>One of the three values is set.</summary>
public sealed record FieldValue(string Name, double? Number = null, bool? Yes = null, string? Text = null, string? Unit = null)
{
    internal string AsTyped => Text ?? (Yes is { } yes ? (yes ? "yes" : "no") : $"{Number}");

    /// <summary>A later answer corrects an earlier one.</summary>
    internal static List<FieldValue> InForce(IEnumerable<VisitFieldsRecorded> ofVisit) =>
        [.. ofVisit.SelectMany(recorded => recorded.Values).GroupBy(value => value.Name).Select(answers => answers.Last())];
}

[Event("visit-fields-recorded")]
public sealed record VisitFieldsRecorded(int Visit, IReadOnlyList<FieldValue> Values) : IEvent
{
    public string Sentence() => $"At visit {Visit}: {string.Join("; ", Values.Select(value => $"{value.Name} {value.AsTyped} {value.Unit}".TrimEnd()))}.";
}

/// <param name="Lacking">What the visit should have on record, and has not.</param>
[Event("visit-closed")]
public sealed record VisitClosed(int Visit, IReadOnlyList<string> Lacking, string? Reason) : IEvent
{
    public string Sentence() => $"Closed visit {Visit}{(Lacking.Count == 0 ? "" : $" without {Words.List(Lacking)}")}{(Reason is null ? "." : $": {Reason}")}";
}

/// <param name="Digits">As they were said; empty where the subject gave none.</param>
public sealed record Recall(int Trial, string Digits);

[Event("recall-recorded")]
public sealed record RecallRecorded(int Visit, IReadOnlyList<Recall> Answers) : IEvent
{
    public string Sentence() => $"Recorded {Words.Count(Answers.Count, "answer")} of the digit-span task at visit {Visit}.";
}
