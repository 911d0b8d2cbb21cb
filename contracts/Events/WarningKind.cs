namespace Lims.Contracts.Events;

/// <summary>How a recording's warning shows in its study's results.</summary>
internal enum Reach
{
    None,

    /// <summary>One warning names the subjects whose reports carry the kind.</summary>
    NamesSubjects,

    /// <summary>Each different message is repeated, with its subjects.</summary>
    InOwnWords,
}

/// <summary>Every kind of warning. Names are stored, and the order enters the id of a study's results, so neither may change.</summary>
internal sealed class WarningKind
{
    private static readonly List<WarningKind> Declared = [];

    // Doubts about a result, which its study must hear of.
    public static readonly WarningKind Artifact = new("artifact", Reach.NamesSubjects);
    public static readonly WarningKind ShamSignificant = new("sham-significant", Reach.NamesSubjects);
    public static readonly WarningKind PositiveControlFailed = new("positive-control-failed", Reach.NamesSubjects);
    public static readonly WarningKind Sensed = new("sensed", Reach.NamesSubjects, "the subject sensed something");
    public static readonly WarningKind SessionIncomplete = new("session-incomplete", Reach.NamesSubjects);
    public static readonly WarningKind Unblinded = new("unblinded", Reach.NamesSubjects, "the blind was lifted early");
    public static readonly WarningKind LeadLeftOut = new("lead-left-out", Reach.NamesSubjects);
    public static readonly WarningKind BadLeadUsed = new("bad-lead-used", Reach.NamesSubjects);
    public static readonly WarningKind TrialsLost = new("trials-lost", Reach.NamesSubjects);
    public static readonly WarningKind PickupFrequency = new("pickup-frequency", Reach.NamesSubjects);
    public static readonly WarningKind NoPublishedMethod = new("no-published-method", Reach.NamesSubjects);

    // Doubts about what people were given. An EDF channel without a range has the first name too.
    public static readonly WarningKind Calibration = new("calibration", Reach.InOwnWords);
    public static readonly WarningKind FieldModel = new("field-model", Reach.InOwnWords);
    public static readonly WarningKind Dose = new("dose", Reach.InOwnWords);

    // A doubt about the rig.
    public static readonly WarningKind Phantom = new("phantom", Reach.NamesSubjects, "the rig's phantom run showed a response too");

    // Reading a file.
    public static readonly WarningKind Annotations = new("annotations", Reach.None);
    public static readonly WarningKind BadChannels = new("bad-channels", Reach.None);
    public static readonly WarningKind Breaks = new("breaks", Reach.None);
    public static readonly WarningKind Header = new("header", Reach.None);
    public static readonly WarningKind Mains = new("mains", Reach.None);
    public static readonly WarningKind MarkerConflict = new("marker-conflict", Reach.None);
    public static readonly WarningKind MarkersOutside = new("markers-outside", Reach.None);
    public static readonly WarningKind NotRead = new("not-read", Reach.None);
    public static readonly WarningKind TriggerLines = new("trigger-lines", Reach.None);
    public static readonly WarningKind Columns = new("columns", Reach.None);
    public static readonly WarningKind CutShort = new("cut-short", Reach.None);
    public static readonly WarningKind DuplicateLabel = new("duplicate-label", Reach.None);
    public static readonly WarningKind Encoding = new("encoding", Reach.None);
    public static readonly WarningKind MissingValues = new("missing-values", Reach.None);
    public static readonly WarningKind NoUnit = new("no-unit", Reach.None);
    public static readonly WarningKind Rate = new("rate", Reach.None);
    public static readonly WarningKind RecordCount = new("record-count", Reach.None);
    public static readonly WarningKind Unit = new("unit", Reach.None);

    // The rig, the session and the visit.
    public static readonly WarningKind AdverseEvent = new("adverse-event", Reach.None);
    public static readonly WarningKind Electrodes = new("electrodes", Reach.None);
    public static readonly WarningKind Gel = new("gel", Reach.None);
    public static readonly WarningKind Impedance = new("impedance", Reach.None);
    public static readonly WarningKind RigUnchecked = new("rig-unchecked", Reach.None);
    public static readonly WarningKind MarkersLost = new("markers-lost", Reach.None);
    public static readonly WarningKind Skin = new("skin", Reach.None);
    public static readonly WarningKind Timing = new("timing", Reach.None);
    public static readonly WarningKind VisitInterval = new("visit-interval", Reach.None);

    // The analysis.
    public static readonly WarningKind AcCoupled = new("ac-coupled", Reach.NamesSubjects, "the recording seems AC-coupled, so its slow signals are lost");
    public static readonly WarningKind Breathing = new("breathing", Reach.None);
    public static readonly WarningKind Contact = new("contact", Reach.NamesSubjects, "a skin potential may have passed for a shift");
    public static readonly WarningKind ContactOrTransients = new("contact-or-transients", Reach.None);
    public static readonly WarningKind EventSkipped = new("event-skipped", Reach.None);
    public static readonly WarningKind FewTrials = new("few-trials", Reach.None);
    public static readonly WarningKind NoEog = new("no-eog", Reach.None);
    public static readonly WarningKind NoOrder = new("no-order", Reach.None);
    public static readonly WarningKind NoTransientLeads = new("no-transient-leads", Reach.None);
    public static readonly WarningKind Pickup = new("pickup", Reach.None);
    public static readonly WarningKind PickupNotRemoved = new("pickup-not-removed", Reach.None);
    public static readonly WarningKind RecurrenceLeftOut = new("recurrence-left-out", Reach.None);
    public static readonly WarningKind Reference = new("reference", Reach.None);
    public static readonly WarningKind SameLead = new("same-lead", Reach.None);
    public static readonly WarningKind Saturation = new("saturation", Reach.None);
    public static readonly WarningKind UnusedRuling = new("unused-ruling", Reach.None);

    // What people did. A study counts these itself, or leaves the recording out.
    public static readonly WarningKind Erased = new("erased", Reach.None);
    public static readonly WarningKind PostHoc = new("post-hoc", Reach.None);
    public static readonly WarningKind Retracted = new("retracted", Reach.None);
    public static readonly WarningKind Repeated = new("repeated", Reach.None);
    public static readonly WarningKind SwappedMarkers = new("swapped-markers", Reach.None, "the markers of field and control were swapped");

    // A study's own.
    public static readonly WarningKind Mixed = new("mixed", Reach.None);
    public static readonly WarningKind Versions = new("versions", Reach.None);
    public static readonly WarningKind Markers = new("markers", Reach.None);
    public static readonly WarningKind NoSham = new("no-sham", Reach.None);
    public static readonly WarningKind Waiting = new("waiting", Reach.None);
    public static readonly WarningKind Guessed = new("guessed", Reach.None);

    // Found out after the session.
    public static readonly WarningKind VoidCalibration = new("void-calibration", Reach.InOwnWords);

    public static readonly WarningKind UnusedMarkers = new("unused-markers", Reach.InOwnWords);

    private WarningKind(string name, Reach reach, string? againstResponse = null)
    {
        (Name, Reach, AgainstResponse) = (name, reach, againstResponse);
        Declared.Add(this);
    }

    public static IReadOnlyList<WarningKind> All => Declared;

    /// <summary>What a plan may leave a recording out for. None depends on its result: leaving out significant shams, say, would make an effect.</summary>
    public static IReadOnlyList<WarningKind> Grounds { get; } =
        [Sensed, Unblinded, SessionIncomplete, PositiveControlFailed, NoSham, LeadLeftOut, TrialsLost, FewTrials, PickupFrequency, Dose, Impedance];

    public string Name { get; }

    public Reach Reach { get; }

    /// <summary>For what no sham can control: the words that stand beside a response.</summary>
    public string? AgainstResponse { get; }

    /// <summary>Null for a kind that a later version added.</summary>
    public static WarningKind? Of(Warning warning) => Declared.Find(warning.Is);
}
