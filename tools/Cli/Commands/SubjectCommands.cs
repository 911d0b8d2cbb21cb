using System.CommandLine;
using Grpc.Core;
using Lims.Acquisition.Core.Tables;
using Lims.Cli.Remote;
using Lims.Cli.Terminal;
using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Signals;
using Lims.V1;

namespace Lims.Cli.Commands;

internal static class SubjectCommands
{
    private static readonly Argument<string> Id = new("SUBJECT") { Description = "The subject's pseudonym, never a name" };
    private static readonly Argument<string> Table = new("FILE") { Description = "Its other columns are not read" };
    private static readonly Option<int?> Age = new("--age") { Description = "In years" };
    private static readonly Option<string> Sex = new("--sex") { Description = "female, male or other" };
    private static readonly Option<string> Form = new("--form") { Description = "The version that was signed; one of the study's, if it holds forms" };
    private static readonly Option<string> Reason = new("--reason") { Description = "If the subject gave one" };
    private static readonly Option<bool> Yes = new("--yes") { Description = "Confirm that the subject's signals are to be erased for good" };
    private static readonly Argument<string[]> Kilohms =
        new("LEAD=KILOHMS") { Description = "all=5 stands for every lead that is not named", Arity = ArgumentArity.ZeroOrMore };
    private static readonly Option<bool> FromAmplifier = new("--from-amplifier") { Description = "Read them from an RDA amplifier that is checking them" };
    private static readonly Option<bool> After = new("--after") { Description = "Measured after the session, not before" };
    private static readonly Option<string> Sensed = new Option<string>("--sensed") { Description = "Did the subject sense anything?", Required = true }
        .AcceptOnlyFromAmong("yes", "no");
    private static readonly Option<string> Guess =
        new("--guess") { Description = "The subject's forced choice: field-first or sham-first; between strengths, weaker-first or stronger-first" };
    private static readonly Option<string> Remark = new("--remark") { Description = "What the subject said" };
    private static readonly Option<string> Magnetic = new("--magnetic") { Description = "The room's field at mains frequency, such as \"0.1 mG\"" };
    private static readonly Option<string> Electric = new("--electric") { Description = "The same, such as \"1 V/m\"" };
    private static readonly Option<string> Geomagnetic = new("--geomagnetic") { Description = "Such as \"60 uT\"" };
    private static readonly Option<string> Along = new("--along-field") { Description = "Its part along the applied field, such as \"36 uT\"" };
    private static readonly Argument<string[]> Answers =
        new("TRIAL=DIGITS") { Description = "As the subject said them, or - for none", Arity = ArgumentArity.OneOrMore };
    private static readonly Option<double?> Inclination = new("--inclination") { Description = "Of the geomagnetic field, in degrees below the horizontal" };
    private static readonly Option<string> Material = new("--material") { Description = "Such as Ag/AgCl or tin", Required = true };
    private static readonly Option<string> Gel = new("--gel") { Description = "The gel's name" };
    private static readonly Option<string> Chloride = new Option<string>("--chloride") { Description = "Does the gel hold chloride?", Required = true }
        .AcceptOnlyFromAmong("yes", "no");
    private static readonly Option<string> Skin = new("--skin") { Description = "none, abraded or punctured", Required = true };

    public static Command Create() => new("subject", "Subjects, their consent and their visits")
    {
        Of("add", "Register a subject, or correct age and sex", Age, Sex).Adds(Add, "subject add S1 --study pilot --age 34 --sex female"),
        new Command("import", "Register the subjects of a CSV, TSV or xlsx list with columns subject, age and sex")
            .With(Table, Common.Study, ReadingOptions.Encoding).Asks(Import, "subject import subjects.xlsx --study pilot"),
        new Command("list", "List a study's subjects") { Common.Study }.Asks(List),
        Of("consent", "Record the subject's consent", Form).Adds(Consent, "subject consent S1 --study pilot --form v2"),
        ConsentCommands.Scan(),
        ConsentCommands.SaveScan(),
        Of("withdraw", "Record that consent is withdrawn, and erase the subject's signals", Reason, Yes)
            .Adds(Withdraw, "subject withdraw S1 --study pilot --yes"),
        Of("visit", "Open the subject's next visit").Adds((call, lims) => lims.Laboratory.OpenVisitAsync(Key(call))),
        Of("impedance", "Record impedances, before a session or after it", Kilohms, FromAmplifier, After)
            .Asks(Impedance, "subject impedance S1 --study pilot all=4 O1=6.5", "subject impedance S1 --study pilot --from-amplifier"),
        Of("interview", "Record the closing interview", Sensed, Guess, Remark)
            .Adds(Interview, "subject interview S1 --study pilot --sensed no --guess sham-first"),
        Of("ambient", "Record the room's fields at the visit", Magnetic, Electric, Geomagnetic, Along, Inclination).Adds(
            Ambient, "subject ambient S1 --study pilot --magnetic \"0.1 mG\" --geomagnetic \"60 uT\" --inclination 68.4"),
        Of("recall", "Record the answers of the digit-span task", Answers).Adds(
            (call, lims) => lims.Laboratory.RecordRecallAsync(new() { Key = Key(call), Answers = { TypedOptions.Answers(call.Need(Answers)) } }),
            "subject recall S1 --study pilot 1=385 2=7194 3=-"),
        Of("electrodes", "Record the visit's electrodes, gel and skin preparation", Material, Gel, Chloride, Skin)
            .Adds(Electrodes, "subject electrodes S1 --study pilot --material Ag/AgCl --chloride yes --skin punctured"),
        Of("note", "Add a note to the visit", Common.Text)
            .Adds((call, lims) => lims.Laboratory.AddNoteAsync(new() { Key = Key(call), Text = call.Need(Common.Text) })),
        VisitCommands.Answer(),
        VisitCommands.Close(),
        SafetyCommands.Adverse(),
        SafetyCommands.Review(),
    };

    public static AsyncUnaryCall<Added> Register(Connection lims, string study, SubjectRegistered subject)
    {
        var request = new RegisterSubjectRequest { Key = new() { Study = study, Subject = subject.Subject }, Sex = subject.Sex?.Name() ?? "" };
        if (subject.AgeYears is { } age) request.AgeYears = age;
        return lims.Laboratory.RegisterSubjectAsync(request);
    }

    public static Command Of(string name, string description, params Symbol[] more) => new Command(name, description) { Id, Common.Study }.With(more);

    public static SubjectKey Key(Call call) => new() { Study = call.Need(Common.Study), Subject = call.Need(Id) };

    private static AsyncUnaryCall<Added> Consent(Call call, Connection lims) =>
        lims.Laboratory.GiveConsentAsync(new() { Key = Key(call), Form = call.Get(Form) ?? "" });

    private static AsyncUnaryCall<Added> Interview(Call call, Connection lims) => lims.Laboratory.RecordInterviewAsync(
        new() { Key = Key(call), Sensed = call.Need(Sensed) == "yes", Remark = call.Get(Remark) ?? "", Guess = call.Get(Guess) ?? "" });

    private static AsyncUnaryCall<Added> Electrodes(Call call, Connection lims) => lims.Laboratory.RecordElectrodesAsync(new()
    {
        Key = Key(call),
        Material = call.Need(Material),
        Gel = call.Get(Gel) ?? "",
        GelHasChloride = call.Need(Chloride) == "yes",
        Skin = call.Need(Skin),
    });

    private static AsyncUnaryCall<Added> Add(Call call, Connection lims) =>
        Register(lims, call.Need(Common.Study), new(call.Need(Id), call.Get(Age), call.Get(Sex) is { } sex ? Json.Choice<Sex>(sex, "The sex") : null));

    // The whole list is read first, so that a mistake in it registers nobody.
    private static async Task Import(Call call, Connection lims)
    {
        var (list, added) = (SubjectList.Read(Common.Existing(call.Need(Table)), call.Get(ReadingOptions.Encoding)), 0);
        foreach (var subject in list.Subjects) added += (await Register(lims, call.Need(Common.Study), subject)).Events.Count;
        call.Output.Answer(new { list.Subjects, Added = added, list.Notes },
            $"Read {Words.Count(list.Subjects.Count, "subject")}, of which {added} were new or changed. {string.Join(' ', list.Notes)}");
    }

    private static AsyncUnaryCall<Added> Withdraw(Call call, Connection lims) => call.Get(Yes)
        ? lims.Laboratory.WithdrawConsentAsync(new() { Key = Key(call), Reason = call.Get(Reason) ?? "" })
        : throw new UsageException("Withdrawal erases the subject's signals for good; add --yes to go on.");

    private static async Task Impedance(Call call, Connection lims)
    {
        var typed = call.Get(Kilohms) ?? [];
        if (typed.Length > 0 == call.Get(FromAmplifier)) throw new UsageException("Give either the impedances, as in all=4 O1=6.5, or --from-amplifier.");
        var request = new ImpedancesRequest { Key = Key(call), After = call.Get(After) };
        if (call.Get(FromAmplifier)) request.Kilohms.Add((await lims.Rig.ReadImpedancesAsync(new())).Kilohms);
        foreach (var pair in typed)
        {
            request.Kilohms[pair.Split('=')[0]] = pair.Split('=') is [_, var text] && TypedNumbers.Read(text) is { } kilohms
                ? kilohms
                : throw new UsageException($"{Words.Quote(pair)} is not a lead with its kilohms, such as O1=4.5.");
        }
        call.Output.Added((await lims.Laboratory.RecordImpedancesAsync(request)).Events);
    }

    private static AsyncUnaryCall<Added> Ambient(Call call, Connection lims)
    {
        var request = new AmbientRequest
        {
            Key = Key(call),
            Magnetic = call.Get(Magnetic) ?? "",
            Electric = call.Get(Electric) ?? "",
            Geomagnetic = call.Get(Geomagnetic) ?? "",
            AlongField = call.Get(Along) ?? "",
        };
        if (call.Get(Inclination) is { } degrees) request.InclinationDegrees = degrees;
        return lims.Laboratory.RecordAmbientAsync(request);
    }

    private static async Task List(Call call, Connection lims)
    {
        var subjects = (await lims.Catalogue.GetStudyAsync(new() { Study = call.Need(Common.Study) })).Subjects;
        call.Output.Reply(new StudyDetails { Name = call.Need(Common.Study), Subjects = { subjects } }, () => call.Output.Table(
            ["Subject", "Age", "Sex", "Consent", "Visits"],
            subjects.Select(s => new object[] { s.Subject, s.HasAgeYears ? s.AgeYears : "", s.Sex, s.Consent, s.Visits })));
    }
}
