using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Reporting.Core.Pooling;
using Lims.Reporting.Core.Results;
using Lims.Reporting.Core.Rows;
using Lims.Reporting.Core.Studies;
using Lims.Statistics.Core.Studies;

namespace Lims.Tests.Support;

/// <summary>A study that is made of rows, with no recording behind them.</summary>
internal sealed class Made
{
    private readonly List<AnalysisRow> analyses = [];
    private readonly List<RegisteredPlan> plans = [];
    private readonly Dictionary<string, string> withdrawn = [];
    private int moments;

    public static FrozenProtocol Other { get; } = Edited("electric-2009", ("radius: 0.15", "radius: 0.2"));

    public static StudyPlan Plan { get; } = new("It responds.", Recordings.Electric, new(), People: 8, Visits: 1, Alpha: 0.05, [], [], BlindReview: false);

    /// <summary>Its sham shows nothing.</summary>
    public static StudyEntry Entry(string subject, double p) => Entry(subject, new FieldAndSham("500 V/m rms", Epoch.Onset, p, [0.5]));

    public static StudyEntry Entry(string subject, params FieldAndSham[] scores)
    {
        var cascades = scores.Select(block => new StudyCascade(new("field-on", block.Stimulus), block.Strength, false, 0.5, block.FieldP, [], [], 0, 0));
        ResponseBound[]? bounds = scores.Any(block => block.FieldP <= 0.05) ? null : [new(ResponseKind.Wave, 0.3, 2)];
        return new("", new("", ""), subject, null, false, false, [.. cascades]) { Detail = new(null, scores, bounds, null, null) };
    }

    public Made Planned(StudyPlan plan)
    {
        plans.Add(new(plan, plans.Count + 1, new("plan", $"{plans.Count}"), Now(), "ana", "a reason"));
        return this;
    }

    /// <summary>A new recording for each p, of a subject of its own.</summary>
    public Made With(params double[] ps)
    {
        foreach (var p in ps) Add($"S{analyses.DistinctBy(row => row.SubjectName).Count() + 1}", p);
        return this;
    }

    /// <param name="recording">By default one that is named as its subject.</param>
    public Made Add(string subject, double p, Func<AnalysisRow, AnalysisRow>? change = null, string? recording = null)
    {
        recording ??= subject;
        var (number, protocol) = (1 + analyses.Count(row => row.Recording == recording), plans.LastOrDefault()?.Plan.Protocol ?? Recordings.Electric);
        var terms = new AnalysisTerms("ana", null, plans.LastOrDefault()?.Version, new(), "", null, false, false, false, false, [], []);
        var id = $"{recording}/{number}";
        var row = new AnalysisRow(
            id, "MADE", Now(), Now(), recording, subject, null, number, protocol.Name, protocol.Hash, AnalysisState.Done, "unsigned",
            "", false, [], terms, Entry(subject, p) with { Analysis = id, Seal = new(id, id) }, p <= 0.05 ? "a response" : "no response");
        analyses.Add(change?.Invoke(row) ?? row);
        return this;
    }

    public Made Change(string recording, Func<AnalysisRow, AnalysisRow> change)
    {
        var index = analyses.FindIndex(row => row.Recording == recording);
        analyses[index] = change(analyses[index]);
        return this;
    }

    public Made Withdraw(string subject)
    {
        withdrawn[subject] = Now();
        return this;
    }

    public StudyResult Pool(string? protocol = null, bool latest = false)
    {
        var subjects = analyses.Select(row => row.SubjectName).Distinct().Select(name =>
            new SubjectRow(name, "MADE", "", name, "made", new(name, null, null, "given", 1), []) { WithdrewAt = withdrawn.GetValueOrDefault(name) });
        var study = new StudyRow("MADE", "MADE", "", "made", null, [], null, [], plans);
        var facts = new StudyFacts(study, [.. subjects], analyses, new[] { Recordings.Electric, Other }.ToDictionary(one => one.Hash), []);
        var inputs = new StudyInputs(facts, protocol, latest);
        var request = Json.Read<StudyAnalysisRequested>(Json.Write(inputs.Request([])));
        return StudyResult.From(inputs.Id, "made", request, StudyAnalysis.Run(request));
    }

    private string Now() => $"{DateTime.UnixEpoch.AddSeconds(++moments):O}";
}
