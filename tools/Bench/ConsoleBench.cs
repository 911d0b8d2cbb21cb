using Lims.Acquisition.Core.Formats.Edf;
using Lims.Cli.Remote;
using Lims.Signals;

namespace Lims.Bench;

internal static class ConsoleBench
{
    private const int EightHours = 8 * 3600;

    private static readonly (string Montage, int Seconds)[] Views =
        [("recorded", 10), ("recorded", 500), ("recorded", 3600), ("recorded", EightHours), ("average", 500), ("average", 3600)];

    public static async Task<object> Run(ScratchLab lab)
    {
        using var lims = lab.Connect();
        var night = (await lims.Import(Workload.Into("night", protocol: "dc-eeg"), [WriteNight(lab.Folder["night.edf"])], lab.Cancel)).AnalysisId;
        await lims.Await(night, lab.Cancel);

        using var pages = new PageTimer(lab);
        var found = new List<object>();
        foreach (var (montage, width) in Views)
            found.Add(await pages.Time(run => $"/results/{night}/traces?montage={montage}&from={100 * run}&to={(100 * run) + width}"));
        return new { Pages = found };
    }

    private static string WriteNight(string path)
    {
        var (leads, noise) = ("Fp1 Fp2 F7 F3 F4 F8 T3 C3 Cz C4 T4 T5 T6 Pz O1 O2".Split(' '), new SplitMix64(1));
        var stock = Enumerable.Range(0, 100_003).Select(_ => 20 * noise.Normal()).ToArray();
        using var file = File.Create(path);
        new EdfWriter([.. leads.Select(lead => new EdfChannel(lead, "µV", 3000))], 500, EightHours, []).Write(file, (lead, first, values) =>
        {
            for (var i = 0; i < values.Length; i++) values[i] = stock[(first + i + (997 * lead)) % stock.Length];
        });
        return path;
    }
}
