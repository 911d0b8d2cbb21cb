using Lims.Acquisition.Core.Laboratory;
using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Contracts.Trail;
using Lims.Reporting.Core.Visits;
using Lims.Signals;

namespace Lims.Tests.Rigs;

/// <summary>Consent forms, visit fields, closed visits, and the guide through them.</summary>
public class VisitTests
{
    private static readonly VisitFieldDefined Sleep = new("sleep", FieldKind.Number, Required: true) { Unit = "h", Least = 0, Most = 24 };
    private static readonly VisitFieldDefined Hand = new("hand", FieldKind.Choice, Required: false) { Choices = ["left", "right"] };
    private static readonly DateTimeOffset Start = DateTimeOffset.UnixEpoch;

    private readonly List<TrailEvent> study = [], subject = [], session = [];

    public VisitTests()
    {
        Add(study, new StudyRegistered("pilot", null), new ProtocolFrozen(Recordings.Electric, 1), Sleep, Hand);
        Add(study, new VisitFieldDefined("cups", FieldKind.Whole, false), new VisitFieldDefined("smoker", FieldKind.YesNo, false));
        Add(subject, new SubjectRegistered("S1", 30, null), new VisitOpened(1));
    }

    private Subject Person => new(subject);

    private static void Add(List<TrailEvent> stream, params IEnumerable<IEvent> events) =>
        stream.AddRange(Chain.Extend("acquisition.any.x", stream.LastOrDefault(), new("tester", new("pilot", "S1")), Start, [.. events]));

    private FieldValue Answer(string name, string text) => new VisitFields(study).Read([new(name, text)]).Single();

    private VisitGuide Guide(double hours = 0, string level = "500 V/m rms") => new(study, subject, session, ("", level), Start.AddHours(hours));

    private void Prepare() => Add(
        subject, new ConsentGiven(null), new VisitFieldsRecorded(1, [Answer("sleep", "7")]), new ImpedancesMeasured(1, Moment.Before, [new("all", 4)]));

    [Fact]
    public void An_answer_is_stored_as_its_kind()
    {
        Assert.Equal(new("sleep", 7.5, Unit: "h"), Answer("Sleep", " 7,5 "));
        Assert.Equal(new("hand", Text: "left"), Answer("hand", "LEFT"));
        Assert.Equal(new("smoker", Yes: false), Answer("smoker", "No"));
    }

    [Theory]
    [InlineData("sleep", "75"), InlineData("sleep", "-1"), InlineData("sleep", "NaN"), InlineData("sleep", "7 h"), InlineData("cups", "1.5")]
    [InlineData("cups", "1,000"), InlineData("hand", "both"), InlineData("smoker", "1"), InlineData("slep", "7")]
    public void An_answer_that_does_not_fit_is_refused_with_its_field(string name, string text) => Assert.Contains(name, Refusal(() => Answer(name, text)));

    [Fact]
    public void A_field_keeps_the_meaning_of_its_answers()
    {
        var fields = new VisitFields(study);
        Assert.Contains("needs a new name", Refusal(() => fields.Define(Sleep with { Unit = "min" })));
        Assert.Contains("must keep left and right", Refusal(() => fields.Define(Hand with { Choices = ["left", "both"] })));
        Assert.Single(fields.Define(Hand with { Choices = ["left", "right", "both"] }));
        Assert.Empty(fields.Define(Hand));
    }

    [Theory, InlineData("=cmd"), InlineData("a,b"), InlineData(""), InlineData("1st")]
    public void A_fields_name_must_be_fit_for_a_column(string name) =>
        Assert.Contains("letters, digits", Refusal(() => new VisitFields(study).Define(Sleep with { Name = name })));

    [Fact]
    public void A_number_with_either_decimal_mark_is_read_as_typed_or_not_at_all()
    {
        var random = new Random(1);
        for (var i = 0; i < 2000; i++)
        {
            var number = Math.Round(random.NextDouble() * Math.Pow(10, random.Next(5)), random.Next(5));
            var isLikeThousands = number is >= 1 and < 1000 && $"{number}".Split('.') is [_, { Length: 3 }];
            Assert.Equal(number, TypedNumbers.Read($"{number}"));
            Assert.Equal(isLikeThousands ? null : number, TypedNumbers.Read($"{number}".Replace('.', ',')));
        }
    }

    [Fact]
    public void Consent_names_any_form_until_the_study_holds_one_and_among_several_none_is_guessed()
    {
        Assert.Equal("anything", new ConsentForms(study).Signed("anything"));
        Add(study, new ConsentForms(study).Add("v1", "Wording.", null));
        Assert.Equal("v1", new ConsentForms(study).Signed(""));
        Add(study, new ConsentForms(study).Add("v2", "Other wording.", null));
        Assert.Contains("v1 or v2", Refusal(() => new ConsentForms(study).Signed("")));
        Assert.Contains("cannot change", Refusal(() => new ConsentForms(study).Add("V1", "Changed.", null)));
    }

    [Fact]
    public void A_scan_is_known_by_its_content() => Assert.Contains("not a PDF", Refusal(() => DocumentFiles.ExtensionOf("<svg onload=alert(1)>"u8)));

    [Fact]
    public void A_visit_that_lacks_something_closes_only_for_a_reason()
    {
        Add(subject, new SessionAdmitted("s", 1, null));
        Assert.Contains("the field sleep, impedances after the session and the closing interview", Refusal(() => Person.Close([Sleep], null)));
        Assert.Equal(3, Person.Close([Sleep], "the subject left").Cast<VisitClosed>().Single().Lacking.Count);
    }

    [Fact]
    public void A_closed_visit_takes_no_measurement_or_session_and_new_impedances_open_the_next()
    {
        Prepare();
        Add(subject, Person.Close([Sleep], null));
        var exposure = new ExposureAsked(0, new Dictionary<string, double>());
        Assert.Contains("is closed", Refusal(() => Person.Measure(Moment.After, [new("all", 5)])));
        Assert.Contains("is closed", Refusal(() => Person.Admit(Recordings.Electric.Settings(), "s", null, StudyLimits.None, exposure, Start)));
        Assert.Equal(new VisitOpened(2), Person.Measure(Moment.Before, [new("all", 5)]).First());
    }

    [Fact]
    public void The_guide_goes_back_to_the_electrodes_once_their_impedances_are_too_old()
    {
        Prepare();
        Assert.Equal((VisitStep.Start, VisitStep.Electrodes), (Guide(hours: 3.9).Next, Guide(hours: 4.1).Next));
    }

    [Fact]
    public void A_hold_stands_in_the_way_of_the_start()
    {
        Prepare();
        Add(subject, new AdverseEventRecorded(1, "fainted", Severity.Serious, Relation.Unknown, AdverseOutcome.Recovered, 1));
        Assert.Equal(VisitStep.Eligibility, Guide().Next);
        Assert.Contains("adverse event 1", Guide().InTheWayOf(VisitStep.Start).Single());
    }

    [Theory, InlineData(SessionOutcome.Completed, false), InlineData(SessionOutcome.Aborted, true)]
    public void Only_a_session_that_was_cut_short_can_be_run_again_in_its_visit(SessionOutcome outcome, bool mayStart)
    {
        Prepare();
        Add(session, new SessionStarted("rig", true, Recordings.Electric, 1, "", [], []), new SessionEnded(outcome, 5, null));
        Assert.Equal((VisitStep.Impedances, mayStart), (Guide().Next, Guide().MayStart));
    }

    [Fact]
    public void Nobody_gets_a_level_by_default_and_a_session_that_is_run_again_keeps_its_own()
    {
        Prepare();
        Assert.Equal("Choose the level.", Guide(level: "").InTheWayOf(VisitStep.Start).Single());
        Add(session, new SessionStarted("rig", true, Recordings.Electric, 1, "", [new(OutputKind.Plates, Level.Parse("1000 V/m"), 60, 1)], []));
        Assert.Equal("1000 V/m rms", Guide(level: "").Level);
    }

    [Fact]
    public void A_session_that_is_run_again_needs_an_interview_and_a_guess_of_its_own()
    {
        Add(subject, new SessionAdmitted("first", 1, null), new InterviewRecorded(1, false, null) { Guess = OrderGuess.FieldFirst });
        Add(subject, new SessionAdmitted("second", 1, null));
        Assert.False(Guide().IsDone(VisitStep.Interview));
        Assert.Single(Person.Interview(sensed: false, null, OrderGuess.ShamFirst));
    }

    [Fact]
    public void Tomorrows_answers_do_not_land_in_a_visit_that_was_left_open()
    {
        Prepare();
        Assert.Contains("was on 1970-01-01", Refusal(() => Person.Answer([Answer("sleep", "5")], Start.AddHours(20))));
        Assert.Equal(VisitStep.Close, Guide(hours: 20).Next);
    }

    [Fact]
    public void A_plan_whose_protocol_no_rig_can_run_is_an_obstacle()
    {
        var forFiles = FrozenProtocol.From(Recordings.Electric.Source.Split("\nsession:")[0]);
        Add(study, new ProtocolFrozen(forFiles, 2), new StudyPlanned(Made.Plan with { Protocol = forFiles }, 1, null));
        Assert.Equal("The study has no protocol that a rig can run.", Guide().InTheWayOf(VisitStep.Electrodes).Single());
    }
}
