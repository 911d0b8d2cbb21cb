using Grpc.Core;
using Lims.Acquisition.Core.Laboratory;
using Lims.Acquisition.Service.Erasing;
using Lims.Acquisition.Service.Importing;
using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Trail;
using Lims.Hosting.Events;
using Lims.Hosting.Rpc;
using Lims.Signals;
using Lims.V1;

namespace Lims.Acquisition.Service.Laboratory;

internal sealed class LaboratoryEndpoint(Registry registry, Eraser eraser, RosterKeeper roster, EventLog log, TimeProvider clock)
    : V1.Laboratory.LaboratoryBase
{
    public override async Task<Added> RegisterStudy(RegisterStudyRequest request, ServerCallContext context)
    {
        var study = Study.Register(Study.OfPeople(request.Study), request.Title);
        var origin = new Origin(context.Actor(), new(study.Study));
        return (await log.Add(Streams.Study(study.Study), origin, history => history.Count > 0 ? [] : [study], context.CancellationToken)).ToAdded();
    }

    public override async Task<Added> FreezeProtocol(FreezeProtocolRequest request, ServerCallContext context)
    {
        var study = await registry.NeedStudy(Study.OfPeople(request.Study), context.CancellationToken);
        var protocol = Registry.Choose(Study.From(study), request.Protocol);
        return (await log.Add(
            study[0].Stream, new(context.Actor(), study[0].About), history => Study.From(history)!.Adopt(protocol), context.CancellationToken)).ToAdded();
    }

    public override async Task<Added> PlanStudy(PlanStudyRequest request, ServerCallContext context)
    {
        var study = await registry.NeedStudy(Study.OfPeople(request.Study), context.CancellationToken);
        var asked = new PlanAsked(
            request.Hypothesis,
            request.Protocol is null ? null : Registry.Choose(new(study), request.Protocol),
            request.Markers is null ? null : Importer.Layout(request.Markers),
            request.HasPeople ? request.People : null,
            request.HasVisits ? request.Visits : null,
            request.HasAlpha ? request.Alpha : null,
            request.Interim?.Looks_.Select(look => new InterimLook(look.People, look.Alpha)).ToList(),
            request.LeaveOut?.Kinds,
            request.HasBlindReview ? request.BlindReview : null,
            request.Reason,
            request.HasPhantom ? request.Phantom : null);
        var origin = new Origin(context.Actor(), study[0].About);
        return (await log.Add(study[0].Stream, origin, history => Planning.Decide(new(history), asked), context.CancellationToken)).ToAdded();
    }

    public override async Task<Added> SetLimits(LimitsRequest request, ServerCallContext context)
    {
        var study = (await registry.NeedStudy(Study.OfPeople(request.Study), context.CancellationToken))[0];
        var told = new StudyLimited(
            request.HasMinAgeYears ? request.MinAgeYears : null,
            request.HasMaxAgeYears ? request.MaxAgeYears : null,
            request.HasDailyExposureSeconds ? request.DailyExposureSeconds : null,
            request.Reason);
        var isAdmin = context.GetHttpContext().User.IsInRole(Roles.Admin);
        IEnumerable<IEvent> Decide(IReadOnlyList<TrailEvent> history) =>
            StudyLimits.Set(history.Latest<StudyLimited>(), told, request.Clear, isAdmin);

        return (await log.Add(study.Stream, new(context.Actor(), study.About), Decide, context.CancellationToken)).ToAdded();
    }

    public override async Task<Added> SetMembers(MembersRequest request, ServerCallContext context)
    {
        var (actor, cancel) = (context.Actor(), context.CancellationToken);
        var study = (await registry.NeedStudy(Study.OfPeople(request.Study), cancel))[0];
        var asked = new MembersAsked(request.Add, request.Remove, request.Open, request.Reason);
        var isAdmin = context.GetHttpContext().User.IsInRole(Roles.Admin);
        var added = await log.Add(study.Stream, new(actor, study.About), history => Membership.Change(history, asked, actor, isAdmin), cancel);
        await roster.Publish(cancel);
        return added.ToAdded();
    }

    public override async Task<Added> RegisterSubject(RegisterSubjectRequest request, ServerCallContext context)
    {
        var (key, cancel) = (request.Key ?? new(), context.CancellationToken);
        var sex = request.Sex.OrNull() is { } named ? Json.Choice<Sex>(named, "The sex") : (Sex?)null;
        var subject = Subject.Register(key.Subject, request.HasAgeYears ? request.AgeYears : null, sex);
        var study = await registry.NeedStudy(Study.OfPeople(key.Study), cancel);
        return (await registry.Register(study[0], subject, context.Actor(), cancel)).ToAdded();
    }

    public override async Task<Added> DefineVisitField(VisitFieldRequest request, ServerCallContext context)
    {
        var study = (await registry.NeedStudy(Study.OfPeople(request.Study), context.CancellationToken))[0];
        var told = new VisitFieldDefined(request.Name, Json.Choice<FieldKind>(request.Kind, "The field's kind"), request.Required)
        {
            Unit = request.Unit,
            Choices = request.Choices,
            Least = request.HasLeast ? request.Least : null,
            Most = request.HasMost ? request.Most : null,
        };
        var origin = new Origin(context.Actor(), study.About);
        return (await log.Add(study.Stream, origin, history => new VisitFields(history).Define(told), context.CancellationToken)).ToAdded();
    }

    public override async Task<Added> GiveConsent(ConsentRequest request, ServerCallContext context)
    {
        var form = new ConsentForms(await StudyOf(request.Key, context)).Signed(request.Form);
        return await Record(request.Key, context, subject => subject.Consent(form));
    }

    public override async Task<Added> WithdrawConsent(WithdrawRequest request, ServerCallContext context)
    {
        var added = await Record(request.Key, context, subject => subject.Withdraw(request.Reason));
        var subject = new About(request.Key.Study, request.Key.Subject);
        added.MergeFrom((await eraser.Erase(subject, context.CancellationToken)).ToAdded());
        added.Warnings.AddRange(await eraser.OutOfReach(subject, context.CancellationToken));
        return added;
    }

    public override Task<Added> OpenVisit(SubjectKey request, ServerCallContext context) => Record(request, context, subject => subject.OpenVisit());

    public override Task<Added> RecordImpedances(ImpedancesRequest request, ServerCallContext context) => Record(request.Key, context, subject =>
        subject.Measure(request.After ? Moment.After : Moment.Before, [.. request.Kilohms.Select(lead => new Impedance(lead.Key, lead.Value))]));

    public override Task<Added> RecordInterview(InterviewRequest request, ServerCallContext context)
    {
        var guess = request.Guess.OrNull() is { } named ? Json.Choice<OrderGuess>(named, "The guess") : (OrderGuess?)null;
        return Record(request.Key, context, subject => subject.Interview(request.Sensed, request.Remark, guess));
    }

    public override Task<Added> RecordRecall(RecallRequest request, ServerCallContext context) =>
        Record(request.Key, context, subject => subject.Recall(request.Answers));

    public override Task<Added> RecordElectrodes(ElectrodesRequest request, ServerCallContext context) =>
        Record(request.Key, context, subject => subject.AtOpenVisit(visit =>
        new ElectrodesRecorded(visit, Names.Check(request.Material, "The material"), Names.Text(request.Gel, "The gel"), request.GelHasChloride,
            Json.Choice<SkinPreparation>(request.Skin, "The skin's preparation"))));

    public override Task<Added> AddNote(VisitNoteRequest request, ServerCallContext context) => Record(request.Key, context, subject =>
        subject.AtVisit(visit => new NoteAdded(Names.Text(request.Text, "The note") ?? throw new RefusedException("A note needs some text."), visit)));

    public override Task<Added> RecordAmbient(AmbientRequest request, ServerCallContext context)
    {
        static double? Read(string text, Quantity quantity) => text.OrNull() is null ? null : Level.Parse(text, quantity).Value;
        var readings = new AmbientMeasured(
            0, Read(request.Magnetic, Quantity.Magnetic), Read(request.Electric, Quantity.Electric), Read(request.Geomagnetic, Quantity.Magnetic),
            request.HasInclinationDegrees ? request.InclinationDegrees : null)
        {
            AlongFieldMicrotesla = Read(request.AlongField, Quantity.Magnetic),
        };
        if (readings.AlongFieldMicrotesla > readings.GeomagneticMicrotesla) throw new RefusedException("A part of the field cannot exceed the whole.");
        if (readings == new AmbientMeasured(0, null, null, null, null)) throw new RefusedException("Give at least one reading.");
        if (readings.InclinationDegrees is not (null or (>= -90 and <= 90))) throw new RefusedException("The inclination must lie between -90 and 90 degrees.");
        return Record(request.Key, context, subject => subject.AtOpenVisit(visit => readings with { Visit = visit }));
    }

    public override async Task<Added> RecordVisitFields(VisitFieldsRequest request, ServerCallContext context)
    {
        var values = new VisitFields(await StudyOf(request.Key, context)).Read(request.Values);
        return await Record(request.Key, context, subject => subject.Answer(values, clock.GetUtcNow()));
    }

    public override async Task<Added> CloseVisit(CloseVisitRequest request, ServerCallContext context)
    {
        var fields = new VisitFields(await StudyOf(request.Key, context)).All;
        return await Record(request.Key, context, subject => subject.Close(fields, request.Reason));
    }

    public override Task<Added> RecordAdverseEvent(AdverseEventRequest request, ServerCallContext context)
    {
        static T? Chosen<T>(string name, string what) where T : struct, Enum => name.OrNull() is null ? null : Json.Choice<T>(name, what);

        var told = new AdverseReport(
            request.HasFollows ? request.Follows : null,
            request.What,
            Chosen<Severity>(request.Severity, "The severity"),
            Chosen<Relation>(request.Relation, "The relation to the exposure"),
            Chosen<AdverseOutcome>(request.Outcome, "The outcome"));
        return Record(request.Key, context, subject => subject.Adverse.Record(told));
    }

    public override Task<Added> ReviewAdverseEvent(AdverseReviewRequest request, ServerCallContext context) =>
        Record(request.Key, context, subject => subject.Adverse.Review(request.Number, request.Conclusion));

    private Task<IReadOnlyList<TrailEvent>> StudyOf(SubjectKey? key, ServerCallContext context) =>
        registry.NeedStudy(Study.OfPeople(key?.Study ?? ""), context.CancellationToken);

    private async Task<Added> Record(SubjectKey? key, ServerCallContext context, Func<Subject, IEnumerable<IEvent>> decide)
    {
        Study.OfPeople(key?.Study ?? "");
        var first = (await registry.NeedSubject(key, context.CancellationToken))[0];
        return (await log.Add(first.Stream, new(context.Actor(), first.About), history => decide(new(history)), context.CancellationToken)).ToAdded();
    }
}
