using System.Net;
using Lims.Cli.Remote;
using Lims.Contracts;
using Lims.Reporting.Core.Results;
using Lims.Reporting.Core.Studies;

namespace Lims.Tests.Support;

/// <summary>An analyst at work on one study of the installation, under the quick protocol.</summary>
internal sealed class StudyDesk(Lab lab, string study)
{
    public static async Task<StudyDesk> Open(Lab lab, string study, params string[] plan)
    {
        using var lims = lab.Connect();
        await lims.Laboratory.RegisterStudyAsync(new() { Study = study });
        await lims.Laboratory.FreezeProtocolAsync(new() { Study = study, Protocol = new() { Yaml = Recordings.Quick.Source } });
        if (plan.Length > 0) await lab.Json(["study", "plan", study, "--hypothesis", "The field evokes a response.", .. plan]);
        return new(lab, study);
    }

    /// <summary>Takes the simulator's mark from a file.</summary>
    public static string AsReal(string path) => Recordings.Patch(path, 88, "Startdate X X X X".PadRight(80));

    public async Task<AnalysisResult> Import(string subject, string file, Action<V1.ImportDetails>? change = null)
    {
        using var lims = lab.Connect();
        var details = new V1.ImportDetails { Study = study, Subject = subject, Create = true };
        change?.Invoke(details);
        return await lims.Await((await lims.Import(details, [file], Cancel)).AnalysisId, Cancel);
    }

    public async Task<StudyResult> Pool()
    {
        using var lims = lab.Connect();
        return Json.Read<StudyResult>((await lims.Studies.AnalyzeAsync(new() { Study = study })).Json);
    }

    public async Task<string> Report() => WebUtility.HtmlDecode(await lab.Page($"/study-report?study={study}"));
}
