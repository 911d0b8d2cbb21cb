using System.Text.RegularExpressions;
using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Trail;
using Lims.Signals;

namespace Lims.Acquisition.Core.Laboratory;

/// <summary>What a study asks at each visit, and whether an answer fits.</summary>
internal sealed partial class VisitFields(IReadOnlyList<TrailEvent> study)
{
    private const int MostFields = 50, MostChoices = 50;

    public List<VisitFieldDefined> All { get; } = VisitFieldDefined.InForce(study);

    public IEnumerable<IEvent> Define(VisitFieldDefined told)
    {
        var field = told with
        {
            Name = told.Name.Trim().ToLowerInvariant(),
            Unit = Names.Optional(told.Unit, "The unit"),
            Choices = told.Choices is [_, ..] choices ? [.. choices.Select(choice => Names.Check(choice, "A choice"))] : null,
        };
        var known = All.Find(other => other.Name == field.Name);
        if ((Nonsense(field) ?? Clash(known, field)) is { } problem) throw new RefusedException($"{problem}.");
        return Json.Write(known) == Json.Write(field) ? [] : [field];
    }

    /// <summary>In the order of the fields. One that is left empty stays as it was.</summary>
    public List<FieldValue> Read(IEnumerable<KeyValuePair<string, string>> typed)
    {
        var answers = typed.Select(pair => (Field: Named(pair.Key), Text: pair.Value.Trim())).Where(answer => answer.Text != "").ToList();
        if (answers.Count == 0) throw new RefusedException("Give the answer to at least one field.");
        return [.. answers.OrderBy(answer => All.IndexOf(answer.Field)).Select(answer => Read(answer.Field, answer.Text))];
    }

    private static FieldValue Read(VisitFieldDefined field, string text) => field.Kind switch
    {
        FieldKind.Text => new(field.Name, Text: Names.Text(text, $"The field {field.Name}")),
        FieldKind.YesNo when text.ToLowerInvariant() is "yes" or "no" => new(field.Name, Yes: IsSame(text, "yes")),
        FieldKind.Choice when field.Choices!.FirstOrDefault(choice => IsSame(choice, text)) is { } chosen => new(field.Name, Text: chosen),
        FieldKind.Number or FieldKind.Whole when TypedNumbers.Read(text) is { } number && Fits(field, number) => new(field.Name, number, Unit: field.Unit),
        _ => throw new RefusedException($"The field {field.Name} takes {field.Takes}, not {Words.Quote(text)}."),
    };

    private static bool Fits(VisitFieldDefined field, double number) =>
        !(number < field.Least || number > field.Most) && (field.Kind == FieldKind.Number || double.IsInteger(number));

    private static bool IsSame(string text, string other) => text.Equals(other, StringComparison.OrdinalIgnoreCase);

    private static string? Nonsense(VisitFieldDefined field) => field switch
    {
        _ when !ColumnName().IsMatch(field.Name) => "A field's name takes up to 32 letters, digits and underscores, and begins with a letter",
        { Kind: FieldKind.Choice, Choices: not { Count: >= 2 and <= MostChoices } } => $"A choice needs 2 to {MostChoices} answers to choose from",
        { Kind: not FieldKind.Choice, Choices: not null } => "Only a field of the kind 'choice' has choices",
        { Choices: { } all } when all.DistinctBy(Streams.Fold).Count() < all.Count => "Two of the choices are the same",
        { Kind: not (FieldKind.Number or FieldKind.Whole) } when (field.Least ?? field.Most) is not null || field.Unit is not null =>
            "Only a number has a unit or a range",
        _ when !double.IsFinite(field.Least ?? 0) || !double.IsFinite(field.Most ?? 0) || field.Least > field.Most => "The range must run from low to high",
        _ => null,
    };

    // Answers on record must keep their meaning, or one column would hold two things.
    private string? Clash(VisitFieldDefined? known, VisitFieldDefined field) => known switch
    {
        null => All.Count < MostFields ? null : $"A study can have {MostFields} visit fields at most",
        _ when (known.Kind, known.Unit) != (field.Kind, field.Unit) => $"The field {known.Name} takes {known.Takes}; another kind or unit needs a new name",
        { Choices: { } earlier } when earlier.Except(field.Choices!).Any() => $"The field {known.Name} can gain choices, but must keep {Words.List(earlier)}",
        _ => null,
    };

    private VisitFieldDefined Named(string name) => All.Find(field => IsSame(field.Name, name.Trim()))
        ?? throw new RefusedException($"The study has no visit field {Words.Quote(name)}; it has {Words.List(All.Select(field => field.Name))}.");

    [GeneratedRegex(@"^[a-z][a-z0-9_]{0,31}\z")]
    private static partial Regex ColumnName();
}
