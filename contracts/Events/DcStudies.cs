namespace Lims.Contracts.Events;

/// <summary>One recording's repeats of a manoeuvre. Every repeat that was measured is in the means, whether or not it passed its test.</summary>
public sealed record ManoeuvreMean(string Marker, int Repeats, int Found, IReadOnlyList<string> Leads, IReadOnlyList<double> Microvolts);

/// <param name="Known">From other tests; null where nobody said.</param>
public sealed record SeizureSide(Side Side, Side? Known, double Microvolts, SeizureCourse? Course);

/// <summary>What a DC-EEG analysis gives to its study.</summary>
public sealed record DcEntry(IReadOnlyList<ManoeuvreMean> Manoeuvres, IReadOnlyList<SeizureSide> Seizures, int Transients);

/// <summary>A mean over people, with Student's 95% interval where there are two or more.</summary>
public sealed record GroupValue(string Marker, string Of, int People, double Mean, double? Low, double? High);

/// <summary>Seizures whose side is known from other tests. A person counts as right where more of their seizures were right than wrong.</summary>
/// <param name="P">The chance of so many right people by guessing; null where no person has a side.</param>
public sealed record SideAgreement(int Seizures, int Right, int Wrong, int PeopleRight, int PeopleWrong, double? P);

/// <param name="Shifts">In µV, by lead.</param>
/// <param name="Gradients">In µV/cm, from the vertex to the temporal leads.</param>
/// <param name="Seizures">The size, onset and positive phase of the shifts that had a side.</param>
public sealed record DcStudy(IReadOnlyList<GroupValue> Shifts, IReadOnlyList<GroupValue> Gradients, IReadOnlyList<GroupValue> Seizures, SideAgreement? Sides);
