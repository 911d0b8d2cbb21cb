using Grpc.Core;
using Lims.Cli.Remote;
using Lims.Cli.Terminal;
using Lims.Contracts;
using Lims.Contracts.Protocols;
using Lims.Contracts.Trail;
using Lims.Installation;
using Lims.Simulators.Heads;
using Lims.Simulators.Rigs;
using Lims.V1;

namespace Lims.Cli.Commands;

/// <summary>A small study on the simulated rig. It is run under the names of two roles, so that the newcomer may approve it.</summary>
internal sealed class DemoStudy(string name, Connection technician, Connection analyst, LocalSimulator simulator, CancellationToken cancel) : IDisposable
{
    private const string Meter = "simulated meter", Form = "v1";
    private const int Planned = 8, Reviewed = 6;

    private const string Wording = "This form belongs to a simulated study. Nobody signs it, and nobody is exposed.";

    private static readonly string Protocol = BuiltInProtocols.SourceOf("magnetic-controlled")
        .Replace("name: magnetic-controlled", "name: magnetic-demo")
        .Replace("trials: 80", "trials: 24")
        .Replace("tone, trials: 50", "tone, trials: 24")
        .Replace("trialsWanted: 50", "trialsWanted: 15")
        .Replace("restSeconds: 120", "restSeconds: 10");

    public string Name => name;

    public static async Task<DemoStudy> Begin(Home home, LocalSimulator simulator, Connection lims, CancellationToken cancel)
    {
        Connection As(string role) => Connection.Local(home, cancel, new Keys(home).Token($"demo-{role}", [role], TimeSpan.FromHours(1)));
        var taken = (await lims.Catalogue.ListStudiesAsync(new(), cancellationToken: cancel)).Studies.Select(study => Streams.Fold(study.Name)).ToHashSet();
        var names = Enumerable.Range(1, taken.Count + 1).Select(number => number == 1 ? "demo-study" : $"demo-study-{number}");
        return new(names.First(name => !taken.Contains(Streams.Fold(name))), As(Roles.Operator), As(Roles.Analyst), simulator, cancel);
    }

    /// <summary>Six people are pooled, a seventh awaits the blind review, and an eighth is in the middle of a visit.</summary>
    public async Task<V1.StudyResult> Fill()
    {
        await PrepareRig();
        await PrepareStudy();
        var analyses = new List<string>();
        for (var person = 1; person < Planned; person++)
        {
            Output.Progress($"Visit {person} of {Planned - 1}…");
            var ended = await Visit(await Enrol(person), person);
            analyses.Add(ended.Analysis);
            if (person <= Reviewed) analyses.Add((await analyst.Recordings.CompleteReviewAsync(new() { RecordingId = ended.Recording })).AnalysisId);
        }
        await Enrol(Planned);
        await technician.Laboratory.RecordAdverseEventAsync(
            new() { Key = KeyOf(2), What = "a simulated headache under the cap", Severity = "mild", Relation = "unlikely", Outcome = "recovering" });

        foreach (var analysis in analyses) await analyst.Await(analysis, cancel);
        Output.Progress("Pooling…");
        return await analyst.Studies.AnalyzeAsync(new() { Study = name });
    }

    public void Dispose()
    {
        technician.Dispose();
        analyst.Dispose();
    }

    private SubjectKey KeyOf(int person) => new() { Study = name, Subject = $"simulated-{person}" };

    private async Task PrepareRig()
    {
        var due = $"{DateTime.UtcNow.AddDays(10):yyyy-MM-dd}";
        await technician.Equipment.RegisterAsync(new() { Name = Meter, Kind = "meter", Serial = "SIMULATED", Certificate = "simulated", Due = due });
        CalibrateRequest[] drives =
        [
            new() { Output = "coils", Drive = 0.1, Meter = Meter }, new() { Output = "coils", Drive = 0.5, Meter = Meter },
            new() { Output = "coils", Drive = 0.5, Meter = Meter, Sham = true },
            new() { Output = "sound", Drive = 0.02 }, new() { Output = "sound", Drive = 0.03 },
        ];
        foreach (var drive in drives) await technician.Rig.CalibrateAsync(drive);
    }

    private async Task PrepareStudy()
    {
        await analyst.Laboratory.RegisterStudyAsync(new() { Study = name, Title = "Simulated people, all with a planted response" });
        await analyst.Documents.AddFormAsync(new() { Study = name, Version = Form, Text = Wording });
        await analyst.Laboratory.SetLimitsAsync(new() { Study = name, MinAgeYears = 18, MaxAgeYears = 65, DailyExposureSeconds = 600 });
        await analyst.Laboratory.DefineVisitFieldAsync(
            new() { Study = name, Name = "sleep", Kind = "number", Unit = "h", Least = 0, Most = 24, Required = true });
        await analyst.Laboratory.DefineVisitFieldAsync(new() { Study = name, Name = "caffeine", Kind = "yes-no" });
        await analyst.Laboratory.PlanStudyAsync(new()
        {
            Study = name,
            Hypothesis = "A 60 Hz field of 200 µT changes the EEG more than an energised sham does.",
            Protocol = new() { Yaml = Protocol },
            People = Planned,
            BlindReview = true,
        });
    }

    private async Task<SubjectKey> Enrol(int person)
    {
        var key = KeyOf(person);
        await technician.Laboratory.RegisterSubjectAsync(new() { Key = key, AgeYears = 20 + (4 * person), Sex = person % 2 == 0 ? "male" : "female" });
        await technician.Laboratory.GiveConsentAsync(new() { Key = key, Form = Form });
        await technician.Laboratory.RecordVisitFieldsAsync(
            new() { Key = key, Values = { ["sleep"] = $"{6 + (person % 3)}", ["caffeine"] = person % 3 == 0 ? "yes" : "no" } });
        return key;
    }

    private async Task<SessionStatus> Visit(SubjectKey key, int person)
    {
        await technician.Laboratory.RecordImpedancesAsync(new() { Key = key, Kilohms = { ["all"] = 4, ["O1"] = 6.5 } });

        // So few tones show only a strong response.
        var head = new HeadSettings { Seed = HeadOptions.AnySeed, FieldResponse = HeadOptions.PlantedMicrovolts, AuditoryResponse = 30 };
        var scenario = new Scenario { Head = head, Speed = 1000 };
        var session = await DemoCommand.StartWith(scenario, new() { Study = name, Subject = key.Subject }, technician, simulator, cancel);
        using var watch = technician.Sessions.Watch(new() { Session = session });
        var ended = await watch.ResponseStream.ReadAllAsync(cancel).LastAsync(cancel);
        if (ended.Outcome != "completed") throw new RefusedException($"The demo's session was {ended.Outcome}. {ended.Reason}");

        await technician.Laboratory.RecordImpedancesAsync(new() { Key = key, After = true, Kilohms = { ["all"] = 5 } });
        await technician.Laboratory.RecordInterviewAsync(new() { Key = key, Guess = person % 2 == 0 ? "field-first" : "sham-first" });
        await technician.Laboratory.CloseVisitAsync(new() { Key = key });
        return ended;
    }
}
