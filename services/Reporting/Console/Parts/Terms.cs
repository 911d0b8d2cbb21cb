namespace Lims.Reporting.Console.Parts;

/// <summary>The words of a result, explained where they stand.</summary>
internal static class Terms
{
    public static IReadOnlyDictionary<string, string> Explained { get; } = new Dictionary<string, string>(StringComparer.OrdinalIgnoreCase)
    {
        ["Block"] = "The trials of one kind: with the field, with a sham, or with a tone, which shows that the set-up can find a response.",
        ["Stimulus"] = "The moment that is tested: the field's onset, or its offset.",
        ["Trials"] = "How many presentations went into the test.",
        ["Waveform p"] = "How often chance alone would give a wave this clear that repeats in every trial.",
        ["Power p"] = "How often chance alone would give a burst or a drop this clear, of any phase.",
        ["Recurrence p"] = "How often chance alone would change the EEG's recurrence this much, which is what the published method looks for.",
        ["Together"] = "One p for the three before it, which allows for having looked three ways.",
        ["Corrected"] = "The p after allowing for every field block and stimulus that was tested. This one decides.",
        ["Beyond sham"] = "The p that the change with the field is stronger than that with the sham, before the same correction.",
        ["Finding"] = "What follows for this block and stimulus.",
        ["Lead"] = "One electrode on the scalp, named by its place.",
        ["Cascade"] = "The published method's series of tests: lead by lead, on one measure after another, until enough leads show an effect.",
        ["Published rule"] = "The papers' own criterion for a response. Chance meets it more often than they state, so it never decides here.",
    };
}
