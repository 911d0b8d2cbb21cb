using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Contracts.Trail;
using Lims.Signals;

namespace Lims.Preprocessing.Core.Dc;

/// <summary>A whole DC-EEG analysis. It describes a recording, and gives no diagnosis.</summary>
internal static class DcAnalysis
{
    private const int MostCloseViews = 4;
    private const int MostSaturationEvents = 50;

    /// <summary>DC-coupled electrodes differ by millivolts, and drift. Leads that all stay closer to 0 than this have lost both.</summary>
    private const double CoupledMicrovolts = 100;

    public static IEnumerable<IEvent> Run(
        DcProtocol protocol, SignalSet signals, IReadOnlyList<string> names, IReadOnlyList<StoredChannel> channels, IBlobs blobs)
    {
        var recording = new DcRecording(protocol, signals, names, channels, blobs);
        var traces = new Traces(recording, protocol.Conditioning);
        var auxiliary = protocol.Shifts.Auxiliary.Select(name => LeadNames.TryFind(signals.Channels, name)).FirstOrDefault(found => found is not null);
        var measured = auxiliary is null ? null : new JoinedLead(auxiliary, [], protocol.Conditioning, blobs);
        var (contact, flags) = Contact(recording, protocol.Contact);
        var occipital = protocol.Transients.Leads.Select(recording.IndexOf).OfType<int>().ToList();

        List<IEvent> found =
        [
            .. Conditioning(recording),
            .. flags,
            .. recording.Manoeuvres.Select(episode => Shifts.Measure(recording, episode, protocol.Shifts, measured)),
            .. recording.Seizures.Select(seizure => Lateralisation.Decide(recording, seizure, protocol.Lateralisation)),
            .. occipital.Count > 0 ? Transients.Find(recording, occipital, protocol.Transients) : [],
        ];
        if (protocol.Shifts.Alpha is not null) found.AddRange([.. Repeats.Average(recording, [.. found.OfType<ShiftMeasured>()], protocol.Shifts, blobs)]);
        if (protocol.Spectrum is not null && Spectrum.Measure(recording, protocol.Spectrum, blobs) is { } spectrum) found.Add(spectrum);
        found.AddRange([.. Warnings(protocol, recording, found, auxiliary is not null, occipital.Count > 0).Select(warning => new WarningRaised(warning))]);
        var storedContact = contact is null ? null : blobs.PutArray(contact);
        return [.. found,
            new DcAnalyzed(traces.Rows, [.. Views(recording, traces, found, blobs)], storedContact, Summary(protocol, recording, found, occipital.Count > 0))];
    }

    private static IEnumerable<IEvent> Conditioning(DcRecording recording)
    {
        foreach (var (index, reset) in recording.Resets.Index())
            yield return new ResetJoined(reset.ClockTime, [.. recording.Leads.Select(lead => lead.Steps[index])]);
        foreach (var (name, lead, removed) in recording.Names.Zip(recording.Leads, recording.Removed))
        {
            yield return new LeadMeasured(name, lead.Offset, 3600 * lead.DriftPerSecond, 3600 * removed.Slope);
            // A lead that clips with every wave is told as one stretch from there on.
            foreach (var runs in lead.Saturated.Index().GroupBy(run => Math.Min(run.Index, MostSaturationEvents), run => run.Item))
                yield return new SaturationMarked(name, recording.Gaps.ClockTime(runs.First().From), recording.Gaps.ClockTime(runs.Last().To));
        }
    }

    /// <summary>On the leads as recorded, since a common reference would spread one lead's trouble over all.</summary>
    private static (Tensor? Powers, List<ContactFlagged> Flags) Contact(DcRecording recording, ContactSettings settings)
    {
        var monitor = new ContactMonitor(settings);
        var (windows, flags) = (recording.Length / monitor.Window, new List<ContactFlagged>());
        if (windows == 0) return (null, flags);
        var powers = new Tensor(recording.Names.Count, windows);
        AllCores.For(recording.Names.Count, lead =>
        {
            for (var window = 0; window < windows; window++)
                powers.Row(lead)[window] = monitor.Power(recording.Leads[lead].Slow.AsSpan(window * monitor.Window, monitor.Window));
        });
        // A seizure's shift, and its decay, lie in few leads too, and are no fault of their electrodes.
        bool HoldsSeizure(int window) =>
            recording.Seizures.Any(seizure => seizure.Start < (window + 1) * settings.WindowSeconds && (window - 1) * settings.WindowSeconds < seizure.End);
        IEnumerable<ContactFlagged> FlagsIn(int window) => monitor.Flags(
            recording.Names, [.. recording.Names.Select((_, lead) => powers.Row(lead)[window])], recording.Gaps.ClockTime(window * settings.WindowSeconds));
        foreach (var flag in Enumerable.Range(0, windows).Where(window => !HoldsSeizure(window)).SelectMany(FlagsIn))
        {
            var open = flags.FindLastIndex(earlier => earlier.Lead == flag.Lead && Math.Abs(earlier.To - flag.From) < 1e-6);
            if (open < 0) flags.Add(flag);
            else flags[open] = (flag.Power > flags[open].Power ? flag : flags[open]) with { From = flags[open].From, To = flag.To };
        }
        return (powers, flags);
    }

    private static IEnumerable<Warning> Warnings(DcProtocol protocol, DcRecording recording, List<IEvent> found, bool hasAuxiliary, bool hasOccipital)
    {
        var (leads, highPass) = (recording.Leads, recording.Leads.Max(lead => lead.Channel.Info.HighPassHz));
        if (highPass > 0)
            yield return new(WarningKind.AcCoupled, $"The file states a high-pass of {highPass:0.###} Hz: it is AC-coupled, and its slow signals are lost.");
        else if (highPass is null
            && Sums.Median(leads.Select(lead => Math.Abs(lead.Offset) + Math.Abs(lead.DriftPerSecond * recording.Seconds))) < CoupledMicrovolts)
            yield return new(
                WarningKind.AcCoupled,
                    "The leads have almost no offset or drift, so the file seems AC-coupled or high-passed; if so, its slow signals are lost.");

        if (!hasAuxiliary)
            yield return new(
                WarningKind.Breathing,
                $"Breathing was not monitored (no channel {Words.List(protocol.Shifts.Auxiliary, "or")}), and it alone can shift the potential.");
        if (!hasOccipital)
            yield return new(
                WarningKind.NoTransientLeads,
                $"Slow transients were not looked for, since the recording has no {Words.List(protocol.Transients.Leads, "or")}.");
        if (found.OfType<SaturationMarked>().Select(run => run.Lead).Distinct().ToList() is [_, ..] saturated)
            yield return new(WarningKind.Saturation, $"{Words.List(saturated)} saturated; no event is measured in a lead while it is.");
        foreach (var warning in ContactWarnings(found, protocol.Contact.WindowSeconds)) yield return warning;
        if (protocol.Conditioning.NameUnusedMarkers && recording.UnusedMarkers().ToList() is [_, ..] unused)
        {
            var labels = Words.List(unused.Select(same => $"{Words.Quote(same.Key)} ({same.Value})"), most: 20);
            yield return new(WarningKind.UnusedMarkers, $"Nothing was measured at the markers {labels}; list a manoeuvre under shifts.markers.");
        }
        if (found.OfType<EventSkipped>().ToList() is [var first, ..] skipped)
            yield return new(
                WarningKind.EventSkipped, first.Sentence() + (skipped.Count > 1 ? $" Nor were {skipped.Count - 1} more; the report lists them." : ""));
    }

    private static IEnumerable<Warning> ContactWarnings(List<IEvent> found, double window)
    {
        bool HoldsTransient(double start) => found.OfType<TransientFound>().Any(t => t.Time < start + window && start < t.Time + t.Seconds);
        bool OnlyWithTransients(ContactFlagged flag) =>
            Enumerable.Range(0, (int)Math.Round((flag.To - flag.From) / window)).All(i => HoldsTransient(flag.From + (i * window)));
        return
            from flags in found.OfType<ContactFlagged>().GroupBy(flag => flag.Lead)
            group flags.Key by flags.All(OnlyWithTransients) into leads
            let cause = leads.Key ? ", but only while slow transients were found, which raise it too" : "; a skin potential may have returned"
            orderby leads.Key
            select new Warning(
                leads.Key ? WarningKind.ContactOrTransients : WarningKind.Contact, $"{Words.List(leads)} had far more slow power than the other leads{cause}.");
    }

    /// <summary>The whole recording, the first events with their surroundings, and ten seconds close up.</summary>
    private static IEnumerable<TraceView> Views(DcRecording recording, Traces traces, List<IEvent> found, IBlobs blobs)
    {
        yield return traces.View("The whole recording", 0, recording.Seconds, blobs);
        foreach (var episode in recording.Manoeuvres.Concat(recording.Seizures).Where(e => e.Start >= 0 && e.Start + 1 < recording.Seconds)
            .OrderBy(e => e.Start).Take(MostCloseViews))
            yield return traces.View(
                $"Around the {episode.Label} at {episode.ClockTime:0} s", episode.Start - (episode.Seconds / 2), episode.End + (episode.Seconds / 2), blobs);

        var transient = found.OfType<TransientFound>().FirstOrDefault();
        var middle = transient is null ? recording.Seconds / 2 : recording.Gaps.StoredTime(transient.Time) + (transient.Seconds / 2);
        if (recording.Seconds > 20)
            yield return traces.View(
                transient is null ? "Ten seconds from the middle" : "Ten seconds around the first slow transient", middle - 5, middle + 5, blobs);
    }

    private static string Summary(DcProtocol protocol, DcRecording recording, List<IEvent> found, bool soughtTransients)
    {
        var (leads, sides) = (found.OfType<LeadMeasured>().ToList(), found.OfType<SideDecided>().CountBy(side => side.Side).ToList());
        string?[] parts =
        [
            Words.Count(found.OfType<ShiftMeasured>().Count(), protocol.Shifts.Alpha is null ? "shift" : "manoeuvre"),
            soughtTransients ? Words.Count(found.OfType<TransientFound>().Count(), "slow transient") : null,
            sides.Count == 0 ? null
                : $"{Words.Count(sides.Sum(side => side.Value), "seizure")} ({string.Join(", ", sides.Select(side => $"{side.Key.Name()}: {side.Value}"))})",
        ];
        return $"In {Words.Count(leads.Count, "lead")} over {recording.Seconds / 60:0.#} min, "
            + $"offsets reach {leads.Max(lead => Math.Abs(lead.Offset)) / 1000:0.###} mV and drift "
            + $"{leads.Max(lead => Math.Abs(lead.DriftPerHour)) / 1000:0.###} mV/h; {Words.List(parts.OfType<string>())} were measured."
            + OfTests([.. found.OfType<ShiftMeasured>().Select(shift => shift.Test).OfType<ShiftTest>()], protocol.Shifts.Alpha);
    }

    private static string OfTests(List<ShiftTest> tests, double? alpha)
    {
        var judged = tests.Count(test => test.Threshold is not null);
        var found = $" {tests.Count(test => test.Found)} of {Words.Count(judged, "manoeuvre")} gave a shift, where chance gives up to {judged * alpha:0.##}.";
        var unjudged = $" {Words.Count(tests.Count - judged, "manoeuvre")} could not be judged, with too little recording away from events.";
        return (judged > 0 ? found : "") + (judged < tests.Count ? unjudged : "");
    }
}
