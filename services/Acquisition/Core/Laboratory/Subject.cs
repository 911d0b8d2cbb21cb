using Lims.Contracts;
using Lims.Contracts.Events;

namespace Lims.Acquisition.Core.Laboratory;

public static class Subject
{
    public static SubjectRegistered Register(string id, int? ageYears, Sex? sex) => ageYears is < 0 or > 120
        ? throw new RefusedException("An age must lie between 0 and 120 years.")
        : new(Names.Check(id, "A subject's id"), ageYears, sex);

    public static NotOnRecordException Unknown(string study, string subject) =>
        new($"Study {study} has no subject {Words.Quote(subject)}; check the id, or register it with --create.");
}
