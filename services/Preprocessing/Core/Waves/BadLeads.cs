using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Contracts.Trail;
using Lims.Preprocessing.Core.Evoked;

namespace Lims.Preprocessing.Core.Waves;

/// <summary>
/// The rule that leaves a lead out. It asks only whether any or all of a trial's epochs are out of bounds, so swapping stimulus and control,
/// or field and sham, changes nothing, and it cannot favour a finding.
/// </summary>
internal static class BadLeads
{
    /// <param name="clipped">For each lead and block, whether each trial reaches the end of the channel's range.</param>
    public static List<LeadLeftOut> Find(
        EvokedProtocol protocol, ConditionedLeads conditioned, IReadOnlyList<WholeTrials> blocks, IReadOnlyList<bool[][]> clipped)
    {
        var (limits, leads) = (protocol.Rejection, protocol.Leads.Count);
        var found = new List<LeadLeftOut>();
        foreach (var (index, block) in blocks.Index())
        {
            var spans = block.Trials.Select(one => protocol.Leads.Select((_, lead) => conditioned.Spans(lead, one.Trial)).ToList()).ToList();
            bool IsLarge(double span) => span > limits.LargestSpanMicrovolts;

            // What most leads show in only part of a trial is a blink or the rig's spike, and no fault of theirs.
            var isShared = spans.ConvertAll(trial => trial.Count(epochs => epochs.Any(IsLarge)) > leads / 2.0);
            for (var lead = 0; lead < leads; lead++)
            {
                (LeadFault Fault, Func<int, bool> Spoils)[] faults =
                [
                    (LeadFault.Saturated, trial => clipped[lead][index][trial]),
                    (LeadFault.Flat, trial => spans[trial][lead].Any(span => span < limits.SmallestSpanMicrovolts)),
                    (LeadFault.Noisy, trial => isShared[trial] ? spans[trial][lead].All(IsLarge) : spans[trial][lead].Any(IsLarge)),
                ];
                var spoiled = Enumerable.Range(0, spans.Count).Select(trial => Array.FindIndex(faults, fault => fault.Spoils(trial)))
                    .Where(at => at >= 0).ToList();
                var share = (double)spoiled.Count / spans.Count;
                if (share <= protocol.Verdict!.Losses.BadLeadShare) continue;
                var commonest = faults[spoiled.CountBy(fault => fault).MaxBy(count => count.Value).Key].Fault;
                found.Add(new(protocol.Leads[lead], commonest, block.Block.Label, share));
            }
        }
        return [.. protocol.Leads.Select(lead => found.Where(one => one.Lead == lead).MaxBy(one => one.Share)).OfType<LeadLeftOut>()];
    }

    /// <param name="protocol">With all of its leads.</param>
    public static void CheckEnough(EvokedProtocol protocol, IReadOnlyList<LeadLeftOut> leftOut)
    {
        var (left, needed) = (protocol.Leads.Count - leftOut.Count, Math.Min(protocol.Verdict!.Losses.LeadsNeeded, protocol.Leads.Count));
        if (left >= needed) return;
        throw new RefusedException($"The recording has {Words.Count(left, "usable lead")} where {needed} are needed: "
            + $"{Words.List(leftOut.Select(lead => $"{lead.Lead} is {lead.Why}"))}. If all are flat or noisy, check the file's unit.");
    }
}
