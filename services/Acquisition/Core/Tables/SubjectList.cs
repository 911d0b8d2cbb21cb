using Lims.Acquisition.Core.Laboratory;
using Lims.Contracts;
using Lims.Contracts.Events;

namespace Lims.Acquisition.Core.Tables;

/// <summary>A list of subjects. Only the id, age and sex are read, so that no other column can bring a name into the trail.</summary>
internal sealed record SubjectList(IReadOnlyList<SubjectRegistered> Subjects, IReadOnlyList<string> Notes)
{
    private const int MostSubjects = 100_000;

    /// <summary>What spreadsheets put under a list.</summary>
    private static readonly string[] Summaries = ["total", "totals", "grandtotal", "subtotal", "sum", "mean", "median", "average", "count"];

    /// <summary>The names of the column of ids, the preferred one first.</summary>
    public static readonly string[] Ids = ["subject", "subjectid", "pseudonym", "participantid", "participant", "id", "code"];

    public static SubjectList Read(string path, string? encoding = null)
    {
        var table = Table.Open(path, row => row.Cells.Any(cell => Ids.Contains(Table.Key(cell))), encoding);
        var header = table.Header ?? throw new RefusedException("The list needs a header with a column 'subject'; 'age' and 'sex' may follow.");
        var (id, age, sex) = (table.Column(Ids), table.Column("age", "ageyears", "ageinyears"), table.Column("sex", "gender"));
        var subjects = new Dictionary<string, (long Line, SubjectRegistered Subject)>(StringComparer.OrdinalIgnoreCase);
        foreach (var row in table.Rows.Select(row => Columns.Fitting(row, header)))
        {
            var name = table.Text(row, id) ?? throw new RefusedException($"Line {row.Line} has no subject's id.");
            if (!name.Any(char.IsLetterOrDigit) || Summaries.Contains(Table.Key(name)))
                throw new RefusedException($"Line {row.Line}: {Words.Quote(name)} is no subject's id; take this row out.");
            var years = Columns.Text(row[age]) is null ? (double?)null : table.Number(row, age!.Value);
            if (years is < 0 or >= 121 || name.Length > 80)
                throw new RefusedException($"Line {row.Line}: an age must lie between 0 and 120 years, and an id have 80 characters at most.");
            var subject = Subject.Register(name, (int?)years, SexOf(row[sex], row.Line));
            if (!subjects.TryAdd(name, (row.Line, subject)) && subjects[name].Subject with { Subject = name } != subject)
                throw new RefusedException($"Lines {subjects[name].Line} and {row.Line} describe subject {name} differently.");
            if (subjects.Count > MostSubjects) throw new RefusedException($"The list has more than the limit of {MostSubjects:N0} subjects.");
        }
        if (subjects.Count == 0) throw new RefusedException("The list has no subject under its header.");
        var unread = header.Cells.Where((name, column) => name != "" && column != id && column != age && column != sex).Select(Words.Quote).ToList();
        return new([.. subjects.Values.Select(entry => entry.Subject)], unread.Count == 0 ? [] : [$"The columns {Words.List(unread)} were not read."]);
    }

    private static Sex? SexOf(string cell, long line) => Columns.Text(cell)?.ToLowerInvariant() switch
    {
        null or "unknown" or "u" => null,
        "f" or "female" or "w" or "woman" => Sex.Female,
        "m" or "male" or "man" => Sex.Male,
        "o" or "other" or "d" or "x" or "diverse" => Sex.Other,
        _ => throw new RefusedException($"Line {line}: the sex {Words.Quote(cell)} is not understood; write female, male or other."),
    };
}
