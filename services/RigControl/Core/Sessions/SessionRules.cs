using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Protocols;

namespace Lims.RigControl.Core.Sessions;

/// <summary>
/// What must fit between the stimulus that a rig presents and the analysis that follows. A protocol that breaks these can still analyse files.
/// </summary>
internal static class SessionRules
{
    public static void Check(SessionDesign design)
    {
        if (Broken(design).FirstOrDefault() is { } rule) throw new RefusedException($"A rig cannot run protocol {design.Protocol.Name}: {rule}.");
    }

    private static IEnumerable<string> Broken(SessionDesign design)
    {
        if (design.Blocks.Count == 0) return [];
        return design.Protocol is EvokedProtocol evoked ? [.. OfAnyTrials(design), .. OfEpochs(design, evoked)] : OfAnyTrials(design);
    }

    private static IEnumerable<string> OfAnyTrials(SessionDesign design)
    {
        var places = design.Orders().SelectMany(order => order.Select((block, place) => (Place: place, design.Blocks[block].Trials)));
        if (!design.IsMixed && places.Distinct().Count() > design.Blocks.Count)
            yield return "blocks that can trade places must have the same number of trials, or their length would give them away";
        if (design.OutputStaysOn && (design.IsMixed || design.Settings.JitterSeconds > 0))
            yield return "the radio stays on through a block, so its trials can be neither mixed nor jittered";
        var dealt = design.Blocks.Where(block => block.Kind != BlockKind.Tone).ToList();
        if (design.IsMixed && (dealt.DistinctBy(block => block.Kind).Count() < 2 || dealt.DistinctBy(block => block.Trials).Count() > 1))
            yield return "mixed trials need a field and a sham, with the same number of trials in each";
        if (design.Settings.Sham == ShamKind.Energised && (design.Settings.Output != OutputKind.Coils || design.Fields.Count() != 1))
            yield return "an energised sham carries the current of the coils' field, so it needs coils and a single level";
        if (design.Settings.Visits > 1 && !design.OutputStaysOn)
            yield return "only the radio can be blind over several visits, since the trials of coils and plates are marked as field or sham";
    }

    private static IEnumerable<string> OfEpochs(SessionDesign design, EvokedProtocol protocol)
    {
        var (epochs, stimulus, trial) = (protocol.Epochs, design.Settings.StimulusSeconds, design.Settings.TrialSeconds);
        if (design.OutputStaysOn) yield return "the radio stays on through a block, so its trials have no onset to analyse";
        if (epochs.OffsetSeconds is { } offset && Math.Abs(offset - stimulus) > Sampling.Slack)
            yield return $"epochs.offsetSeconds is {offset}, but the stimulus ends after session.stimulusSeconds of {stimulus}";
        if (protocol.EpochsSpanSeconds > trial + Sampling.Slack) yield return $"the epochs do not fit in session.trialSeconds of {trial}";

        var control = epochs.ControlSeconds < 0 ? epochs.ControlSeconds + trial : epochs.ControlSeconds;
        if (control < stimulus - Sampling.Slack || control + epochs.LengthSeconds > trial + Sampling.Slack)
            yield return "the control epoch must lie between the end of one stimulus and the start of the next";

        var firstSample = protocol.Rule.FirstPoint - protocol.Recurrence.EarliestPoint;
        var lastSample = firstSample + protocol.Rule.Points + protocol.Recurrence.SamplesPerPoint;
        if (new[] { 0, stimulus }.Select(edge => (edge - epochs.OnsetSeconds) * protocol.Conditioning.RateHz)
            .Any(edge => edge > Math.Max(firstSample, Sampling.Slack) && edge < lastSample))
            yield return "the output would switch during the onset's tested points, where its spike could pass for a response";

        if (protocol.Verdict is { } verdict
            && new[] { 0, stimulus }.Any(edge => edge - epochs.OnsetSeconds is > Sampling.Slack and var at && at < verdict.ToSeconds - Sampling.Slack))
            yield return "the output would switch during what the verdict reads after the onset, where its spike could pass for a response";
        if (protocol.Conditioning.PickupHz is { } hz && design.Blocks.FirstOrDefault(block => block.Level is not null && block.FrequencyHz != hz) is { } other)
            yield return $"conditioning.pickupHz is {hz}, but the field has {other.FrequencyHz} Hz, so its pickup would stay in the signal";
    }
}
