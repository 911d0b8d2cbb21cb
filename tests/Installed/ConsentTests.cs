using System.IO.Compression;
using Lims.Contracts;
using Lims.Contracts.Trail;

namespace Lims.Tests.Installed;

[Collection<InTheLab>]
public class ConsentTests(Lab lab)
{
    private static readonly byte[] Scan = "%PDF-1.4 signed: A PERSON'S NAME"u8.ToArray();

    private async Task Enrol(string study)
    {
        await File.WriteAllBytesAsync(lab.Folder["scan.pdf"], Scan, Cancel);
        using var lims = lab.Connect();
        await lims.Laboratory.RegisterStudyAsync(new() { Study = study });
        await lims.Laboratory.RegisterSubjectAsync(new() { Key = new() { Study = study, Subject = "S1" } });
        await lims.Laboratory.GiveConsentAsync(new() { Key = new() { Study = study, Subject = "S1" } });
    }

    private async Task<long> ScansKept(string study) =>
        (long)(await lab.Sql("select count(*) from acquisition_views.mt_doc_consentscan where subject_stream = $1", Streams.Subject(study, "S1")))!;

    [Fact]
    public async Task A_scan_comes_back_whole_and_neither_it_nor_its_hash_is_in_the_bundle()
    {
        await Enrol("scanned");
        await lab.Json("subject", "scan", "S1", lab.Folder["scan.pdf"], "--study", "scanned");
        var saved = await lab.Json("subject", "save-scan", "S1", "--study", "scanned", "--out", lab.Folder["back"]);
        Assert.Equal(Scan, await File.ReadAllBytesAsync(saved["file"].Text(), Cancel));

        await lab.Json("audit", "export", "scanned", "--out", lab.Folder["scanned.zip"]);
        await using var bundle = await ZipFile.OpenReadAsync(lab.Folder["scanned.zip"], Cancel);
        var all = string.Concat(bundle.Entries.Select(entry => new StreamReader(entry.Open()).ReadToEnd()));
        Assert.Contains("consent-scan-attached", all);
        foreach (var trace in new[] { "PERSON'S NAME", Convert.ToBase64String(Scan), Hashes.Of(new MemoryStream(Scan)) }) Assert.DoesNotContain(trace, all);
    }

    [Fact]
    public async Task A_withdrawal_in_the_browser_takes_the_pseudonym_and_erases_the_scan()
    {
        await Enrol("withdrawn-in-browser");
        await using var browser = await Browser.Start();
        var page = await browser.SignIn(lab.As("olga", Roles.Operator));
        const string Address = "/subject?study=withdrawn-in-browser&subject=S1";
        await Eventually(async () => (await page.GotoAsync(Address))!.Ok && await page.IsVisibleAsync("[name=file]"), "S1");
        await page.Send("Attach the scan", ("file", lab.Folder["scan.pdf"]));
        await page.Sees("#done", "Attached scan 1");

        await page.Follow("Withdraw consent");
        await page.Send("Withdraw and erase", ("confirm", "S2"));
        await page.Sees("[role=alert]", "Nothing was erased");
        Assert.Equal(1, await ScansKept("withdrawn-in-browser"));

        await page.Send("Withdraw and erase", ("confirm", "S1"));
        await page.Sees("#consent", "Erased the scans");
        Assert.Contains("withdrawn", await lab.Refused("subject", "scan", "S1", lab.Folder["scan.pdf"], "--study", "withdrawn-in-browser"));
        Assert.Equal(0, await ScansKept("withdrawn-in-browser"));
    }

    [Fact]
    public async Task A_forms_file_comes_back_whole_and_a_consent_must_then_name_it()
    {
        await Enrol("with-form");
        byte[] large = [.. Scan, .. new byte[9 << 20]];
        await File.WriteAllBytesAsync(lab.Folder["blank.pdf"], large, Cancel);
        await lab.Json("study", "form", "with-form", "v2", lab.Folder["blank.pdf"]);
        var saved = await lab.Json("study", "save-form", "with-form", "V2", "--out", lab.Folder["blank-again.pdf"]);
        Assert.Equal(large, await File.ReadAllBytesAsync(saved["file"].Text(), Cancel));
        Assert.Contains("it has v2", await lab.Refused("subject", "consent", "S1", "--study", "with-form", "--form", "v3"));
    }

    [Fact]
    public async Task A_file_that_is_refused_as_another_subjects_registers_nobody()
    {
        var file = lab.NewRecording();
        await lab.Import(file, "one-owner", "S1");
        var refusal = await lab.Refused("import", file, "--study", "one-owner", "--subject", "S2", "--create");
        Assert.Contains("already in study", refusal);
        Assert.Contains("has no subject", await lab.Refused("subject", "consent", "S2", "--study", "one-owner"));
    }
}
