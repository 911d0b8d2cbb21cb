using Lims.Acquisition.Core.Formats.Edf;
using Lims.Cli.Remote;
using Lims.Installation;
using Lims.Signals;
using Npgsql;

namespace Lims.Bench;

internal static class ConsoleBench
{
    private const int EightHours = 8 * 3600;

    public static async Task<object> Run(ScratchLab lab, int recordings)
    {
        using var lims = lab.Connect();
        var night = (await lims.Import(Workload.Into("night", protocol: "dc-eeg"), [WriteNight(lab.Folder["night.edf"])], lab.Cancel)).AnalysisId;
        await lims.Await(night, lab.Cancel);
        var pattern = await lims.Import(Workload.Into("listed"), [Workload.Write(lab.Folder["a.edf"], 2, 32, 256)], lab.Cancel);
        await lims.Await(pattern.AnalysisId, lab.Cancel);
        var rows = await Multiply(lab, pattern.RecordingId, recordings);

        var target = Target.Local(lab.Home);
        using var http = new HttpClient(new SocketsHttpHandler { UseProxy = false }) { BaseAddress = new(target.Console) };
        http.DefaultRequestHeaders.Authorization = new("Bearer", target.Token);
        async Task<object> Time(string path, Func<int, string>? query = null)
        {
            var times = new List<double>();
            for (var run = 0; run < 11; run++)
                times.Add(1000 * await ScratchLab.SecondsOf(() => http.GetByteArrayAsync(path + query?.Invoke(run), lab.Cancel)));
            return new { Path = path + query?.Invoke(0), FirstMs = times[0], MedianMs = Sums.Median(times[1..]), SlowestMs = times[1..].Max() };
        }
        var found = new List<object>();
        foreach (var path in new[] { "/", "/subjects", "/subjects?q=S77", "/recordings", $"/recordings?page={recordings / 25}", "/recordings?q=S77" })
            found.Add(await Time(path));
        foreach (var (montage,
            width) in new[] { ("recorded", 10), ("recorded", 500), ("recorded", 3600), ("recorded", EightHours), ("average", 500), ("average", 3600) })
            found.Add(await Time($"/results/{night}/traces?montage={montage}", run => $"&from={100 * run}&to={(100 * run) + width}"));
        return new { LedgerRows = rows, Pages = found };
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

    /// <summary>Copies one analysed recording's rows in the ledger, each time under new ids and a new subject. Lists read nothing else.</summary>
    private static async Task<int> Multiply(ScratchLab lab, string recording, int count)
    {
        await using var source = NpgsqlDataSource.Create($"{Servers.Of(lab.Home, Setup.Need(lab.Home)).Database};Command Timeout=0");
        await using var command = source.CreateCommand($"""
            insert into reporting_views.mt_doc_ledger (id, data, stream, type, happened, study, subject, recording, analysis)
            select n || id, replace(data::text, '{recording}', left(md5(n::text), 16))::jsonb, n || stream, type, happened || n, study, 'S' || n,
                case when recording is not null then left(md5(n::text), 16) end, n || analysis
            from generate_series(2, {count}) n, reporting_views.mt_doc_ledger where subject = 'S1' and study = 'LISTED';
            analyze;
            """);
        return await command.ExecuteNonQueryAsync(lab.Cancel);
    }
}
