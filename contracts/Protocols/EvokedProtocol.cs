using Lims.Contracts.Yaml;

namespace Lims.Contracts.Protocols;

/// <summary>A protocol that looks for an evoked response, by recurrence analysis and, with a verdict section, by waveform and power.</summary>
public sealed record EvokedProtocol(
    string Name,
    string Title,
    AnalysisKind Analysis,
    IReadOnlyList<string> Leads,
    MarkerLabels Markers,
    EpochTimes Epochs,
    ConditioningSettings Conditioning,
    RejectionSettings Rejection,
    RecurrenceSettings Recurrence,
    RuleSettings Rule,
    PermutationSettings Permutation,
    ArtifactSettings Artifacts,
    SessionSettings? Session = null) : Protocol(Name, Title, Analysis, Leads, Session)
{
    /// <summary>Null where recurrence alone decides.</summary>
    public VerdictSettings? Verdict { get; init; }

    /// <summary>Null where the voltage is tested on the samples that feed the rule's points, and its rms taken over the whole epoch.</summary>
    public LinearSettings? Linear { get; init; }

    public int EpochSamples => Sampling.Nearest(Epochs.LengthSeconds, Conditioning.RateHz);

    /// <summary>The bands removed from each copy of the signal. The first copy loses none.</summary>
    public IReadOnlyList<double[]?> Bands =>
        [null, .. Rule.Conditions.Select(c => c.BandStopHz).Append(Rule.AlphaRhythm?.BandStopHz).OfType<double[]>().DistinctBy(band => (band[0], band[1]))];

    /// <summary>From one trial's marker to the next: as the rig presents it, or else the epochs and a second more.</summary>
    public double TrialSeconds => Math.Max(Session?.TrialSeconds ?? 0, Math.Ceiling(EpochsSpanSeconds) + 1);

    /// <summary>From the start of a trial's first epoch to the end of its last.</summary>
    internal double EpochsSpanSeconds => Epochs.All.Max(Epochs.StartOf) + Epochs.LengthSeconds - Epochs.All.Min(Epochs.StartOf);

    /// <summary>The samples of an epoch at which the voltage is tested.</summary>
    internal Range VoltageTested => Linear?.TestedSeconds is { } seconds
        ? LinearSettings.SamplesOf(seconds, Conditioning.RateHz)
        : (Rule.FirstPoint - Recurrence.EarliestPoint)..(Rule.LastPoint - Recurrence.EarliestPoint + Recurrence.SamplesPerPoint);

    public int BandOf(Condition condition, bool strongAlpha)
    {
        var filtered = strongAlpha && condition.BandStopHz is null ? condition with { BandStopHz = Rule.AlphaRhythm!.BandStopHz } : condition;
        return Bands.Index().First(band => filtered.SameBand(band.Item)).Index;
    }

    public static EvokedProtocol Of(FrozenProtocol frozen) =>
        frozen.Settings() as EvokedProtocol ?? throw new RefusedException($"Protocol {frozen.Name} is not one of recurrence analysis.");

    internal EvokedProtocol Without(IEnumerable<string>? leads) => this with { Leads = [.. Leads.Except(leads ?? [])] };

    internal override IEnumerable<Problem> Problems() =>
        base.Problems().Concat(SignalProblems()).Concat(RuleProblems()).Concat(Verdict?.Problems(Epochs) ?? [])
            .Concat(Linear?.Problems(Epochs, Conditioning.RateHz) ?? []);

    private IEnumerable<Problem> SignalProblems()
    {
        if (new[] { Markers.Field, Markers.Sham, Markers.Tone }.Distinct(StringComparer.OrdinalIgnoreCase).Count() < 3)
            yield return new("markers", "the field, sham and tone markers must differ");
        if (Epochs.Stimuli.Any(stimulus => Math.Abs(Epochs.StartOf(stimulus) - Epochs.ControlSeconds) < Epochs.LengthSeconds - Sampling.Slack))
            yield return new("epochs.controlSeconds", "the control epoch overlaps a stimulus epoch");
        var shortestStretch = Math.Max(0.05, 3 * Conditioning.BridgeSeconds);
        if (Epochs.OffsetSeconds - Epochs.OnsetSeconds < shortestStretch)
            yield return new("epochs.offsetSeconds", $"the offset must come at least {shortestStretch:0.###} s after the onset");
        if (Math.Min(Epochs.LengthSeconds, Conditioning.PickupFitSeconds) < shortestStretch)
            yield return new("conditioning.bridgeSeconds", "the bridge may take a third of the epoch, and of the pickup fit, at most");
        if (BandProblem("conditioning.bandPassHz", Conditioning.BandPassHz, Conditioning.RateHz) is { } band) yield return band;
        if (Rejection.SmallestSpanMicrovolts >= Rejection.LargestSpanMicrovolts)
            yield return new("rejection.smallestSpanMicrovolts", "the smallest span must be below the largest");
        if (Recurrence.Vectors < 2)
            yield return new(
                "recurrence.windowSamples", $"this embedding needs a window of at least {Recurrence.WindowSamples - Recurrence.Vectors + 2} samples");
    }

    private IEnumerable<Problem> RuleProblems()
    {
        var latestPoint = EpochSamples - Recurrence.SamplesPerPoint + Recurrence.EarliestPoint;
        if (Rule.FirstPoint < Recurrence.EarliestPoint)
            yield return new(
                "rule.firstPoint", $"with this window and smoothing, a point before {Recurrence.EarliestPoint} needs samples from before the epoch");
        if (Rule.LastPoint > latestPoint)
            yield return new("rule.lastPoint", $"with this window and smoothing, a point after {latestPoint} needs samples from after the epoch");
        if (Rule.Points < 1) yield return new("rule.lastPoint", "the last point comes before the first");
        if (Rule.PointsNeeded > Rule.Points) yield return new("rule.pointsNeeded", $"only {Words.Count(Rule.Points, "point")} are tested");
        if (Rule.Conditions.Count is < 1 or > 32) yield return new("rule.conditions", "rule.conditions must list between 1 and 32 conditions");
        foreach (var (index, condition) in Rule.Conditions.Index())
        {
            var path = $"rule.conditions.{index + 1}";
            if (condition.BandStopHz is { } stop && BandProblem($"{path}.bandStopHz", stop, Conditioning.RateHz) is { } band) yield return band;
            if (Rule.Conditions.Take(index).Contains(condition)) yield return new(path, $"the condition {condition} is listed twice");
        }
        foreach (var (key, band) in Rule.AlphaRhythm is { } alpha
            ? [("bandHz", alpha.BandHz), ("bandStopHz", alpha.BandStopHz)]
            : Array.Empty<(string, double[])>())
        {
            if (BandProblem($"rule.alphaRhythm.{key}", band, Conditioning.RateHz) is { } problem) yield return problem;
        }
        if (Rule.DecidingLeads?.Except(Leads, StringComparer.OrdinalIgnoreCase).FirstOrDefault() is { } stranger)
            yield return new("rule.decidingLeads", $"the deciding lead {stranger} is not among the leads");
        var possible = Leads.Count(Rule.Decides) * Rule.Conditions.DistinctBy(c => c.Measure).Count();
        if (Rule.EffectsNeeded > possible)
            yield return new("rule.effectsNeeded", $"these leads and measures can give {Words.Count(possible, "effect")} at most; lower rule.effectsNeeded");
    }
}
