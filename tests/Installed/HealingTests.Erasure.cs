using System.Text;
using System.Text.Json;
using Grpc.Core;
using Lims.Acquisition.Core.Formats;
using Lims.Contracts;
using Lims.Contracts.Trail;
using Lims.Installation;

namespace Lims.Tests.Installed;

/// <summary>These share the installation of the other healing tests, which is small enough to search.</summary>
public partial class HealingTests
{
    private const string Name = "Zebulon_Quaxworth";

    /// <summary>The name as text of one and of two bytes, as hexadecimal, and as Base64 at each of its three offsets.</summary>
    private static IEnumerable<byte[]> Encodings()
    {
        var bytes = Encoding.ASCII.GetBytes(Name);
        var base64 = Enumerable.Range(0, 3).Select(skip => Convert.ToBase64String(bytes, skip, 15));
        string[] texts = [Name, Convert.ToHexString(bytes), Convert.ToHexStringLower(bytes), .. base64];
        return texts.SelectMany(text => new[] { Encoding.ASCII.GetBytes(text), Encoding.Unicode.GetBytes(text)[..^1] });
    }

    private async Task<List<string>> PlacesOfTheName()
    {
        await lab.Sql("checkpoint");
        var forms = Encodings().ToList();
        bool Holds(string path)
        {
            try
            {
                var all = new FileInfo(path) is { LinkTarget: null, Length: > 0 } ? File.ReadAllBytes(path) : [];
                return path.Contains(Name) || forms.Exists(form => all.AsSpan().IndexOf(form) >= 0);
            }
            catch (IOException)
            {
                // A server has removed or locked it meanwhile.
                return false;
            }
        }
        return [.. Directory.GetFiles(lab.Home.Root, "*", SearchOption.AllDirectories).Where(Holds).Select(path => Path.GetRelativePath(lab.Home.Root, path))];
    }

    private string Named(string file)
    {
        File.Move(Recordings.Patch(lab.NewRecording(), 8, $"P7 F 02-MAY-1951 {Name}"), lab.Folder[file]);
        return lab.Folder[file];
    }

    [Fact]
    public async Task After_a_withdrawal_the_name_is_nowhere_in_the_home_even_where_release_1_0_stored_it_plain()
    {
        Assert.SkipUnless(lab.Setup.Servers == ServerKind.Private, "This test reads the files of a private PostgreSQL.");
        var file = Named($"{Name}.edf");
        var recording = (await lab.Import(file, "erased", "S1", "--wait"))["recording"].Text();
        await File.WriteAllTextAsync(lab.Folder["scan.pdf"], $"%PDF-1.4 signed by {Name}", Cancel);
        await lab.Json("subject", "consent", "S1", "--study", "erased", "--form", "1");
        await lab.Json("subject", "scan", "S1", lab.Folder["scan.pdf"], "--study", "erased");
        Assert.Empty(await PlacesOfTheName());

        await StoreAsRelease1(recording, file);
        Assert.Contains(await PlacesOfTheName(), path => path.Contains("pg_wal"));
        await lab.Json("up");
        using (var lims = lab.Connect())
        {
            using var original = lims.Recordings.GetOriginal(new() { RecordingId = recording }, cancellationToken: Cancel);
            var pieces = await original.ResponseStream.ReadAllAsync(Cancel).ToListAsync(Cancel);
            Assert.Equal(await File.ReadAllBytesAsync(file, Cancel), pieces.SelectMany(piece => piece.Data));
        }

        var inbox = Directory.CreateDirectory(lab.Home["inbox", "erased", "S1"]).FullName;
        await File.WriteAllTextAsync(Path.Combine(inbox, $"{Name}.edf"), $"0       {Name}, cut short", Cancel);
        await Eventually(() => Task.FromResult(Directory.GetFiles(inbox).Length == 2), "the refusal");
        var left = Directory.CreateDirectory(lab.Home["tmp", Services.Acquisition, "lims-killed"]).FullName;
        File.Copy(file, Path.Combine(left, "upload.edf"));
        await File.WriteAllBytesAsync($"{left}.lock", [0], Cancel);

        var withdrawal = await lab.Json("subject", "withdraw", "S1", "--study", "erased", "--yes");
        Assert.Contains(withdrawal["warnings"].Items(), warning => warning.Text().StartsWith("Not reached: backups", StringComparison.Ordinal));
        Assert.Empty(await PlacesOfTheName());
        Assert.False(File.Exists(lab.Home["blobs", "notes", $"key-{Streams.IdOf(Streams.Subject("erased", "S1"))}"]));
    }

    [Fact]
    public async Task The_blobs_of_an_import_that_was_cut_short_are_swept_and_no_others()
    {
        const string Orphan = "00000000000000b1";
        var (_, kept) = await lab.Analysed("swept");
        await lab.Sql(
            """
            insert into acquisition_views.mt_doc_identity (id, data, subject_stream)
            select $1, jsonb_set(data, '{id}', to_jsonb($1)), subject_stream from acquisition_views.mt_doc_identity where id = $2
            """, Orphan, kept);
        await File.WriteAllTextAsync(Path.Combine(Directory.CreateDirectory(lab.Home["blobs", Orphan]).FullName, "a.partial"), "samples", Cancel);
        await lab.Kill(Services.Acquisition);
        await lab.Json("up");

        await Eventually(() => Task.FromResult(!Directory.Exists(lab.Home["blobs", Orphan])), "the sweep");
        await lab.Json("audit", "verify", "swept");
    }

    private async Task StoreAsRelease1(string recording, string file)
    {
        await new Daemon(lab.Home, Services.Acquisition).Stop(Cancel);
        var stream = Streams.Subject("erased", "S1");
        var parts = new[] { new { FileName = Path.GetFileName(file), Fields = RecordingFiles.Open(file).Parts[0].Identity } };
        var json = JsonSerializer.Serialize(new { Id = recording, SubjectStream = stream, Parts = parts }, JsonSerializerOptions.Web);
        await lab.Sql("delete from acquisition_views.mt_doc_identity where id = $1", recording);
        await lab.Sql("insert into acquisition_views.mt_doc_fileidentity (id, data, subject_stream) values ($1, $2::jsonb, $3)", recording, json, stream);
        await lab.Sql("analyze acquisition_views.mt_doc_fileidentity");
        (lab.Setup with { IsScrubbed = false }).Save(lab.Home);
    }
}
