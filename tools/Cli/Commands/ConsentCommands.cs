using System.CommandLine;
using Google.Protobuf;
using Grpc.Core;
using Lims.Cli.Remote;
using Lims.Cli.Terminal;
using Lims.Contracts;
using Lims.Installation;
using Lims.Signals;
using Lims.V1;

namespace Lims.Cli.Commands;

/// <summary>Consent forms, blank and signed.</summary>
internal static class ConsentCommands
{
    private static readonly Argument<string> Version = new("VERSION") { Description = "Such as v2" };
    private static readonly Argument<string> Blank = new("FILE") { Description = "The blank form: a .txt or .md file, or a PDF, PNG or JPEG" };
    private static readonly Argument<string> Signed = new("FILE") { Description = "A PDF, PNG or JPEG of at most 10 MiB" };
    private static readonly Option<int> Number = new("--number") { Description = "Which of the subject's scans; by default the latest" };
    private static readonly Option<string> Out = new("--out") { Description = "The file to write; it gets the extension of its kind", Required = true };

    public static Command AddForm() => new Command("form", "Add a version of the consent form; each consent must then name one")
        .With(StudyCommands.Name, Version, Blank).Adds(Add, "study form pilot v2 consent-v2.pdf");

    public static Command SaveForm() => new Command("save-form", "Save the file of a blank consent form").With(StudyCommands.Name, Version, Out).Asks(
        async (call, lims) => Save(call, await lims.Documents.GetFormFileAsync(new() { Study = call.Need(StudyCommands.Name), Version = call.Need(Version) })));

    public static Command Scan() => SubjectCommands.Of("scan", "Attach the signed consent form; it is kept outside the trail", Signed).Adds(
        (call, lims) => lims.Documents.AttachScanAsync(new() { Key = SubjectCommands.Key(call), File = Read(call.Need(Signed)) }),
        "subject scan S1 signed.pdf --study pilot");

    public static Command SaveScan() => SubjectCommands.Of("save-scan", "Save the signed consent form, which names the person", Number, Out).Asks(
        async (call, lims) => Save(call, await lims.Documents.GetScanAsync(new() { Key = SubjectCommands.Key(call), Number = call.Get(Number) })));

    private static AsyncUnaryCall<Added> Add(Call call, Connection lims)
    {
        var (request, path) = (new AddFormRequest { Study = call.Need(StudyCommands.Name), Version = call.Need(Version) }, call.Need(Blank));
        if (Path.GetExtension(path).ToLowerInvariant() is ".txt" or ".md") request.Text = TextFile.ReadSettings(Common.Existing(path));
        else request.File = Read(path);
        return lims.Documents.AddFormAsync(request);
    }

    private static ByteString Read(string path) => new FileInfo(Common.Existing(path)).Length <= DocumentFiles.MostBytes
        ? ByteString.CopyFrom(File.ReadAllBytes(path))
        : throw new RefusedException(DocumentFiles.TooLarge);

    private static void Save(Call call, Document document)
    {
        var (asked, extension) = (Path.GetFullPath(call.Need(Out)), $".{document.Extension}");
        var path = asked.EndsWith(extension, StringComparison.OrdinalIgnoreCase) ? asked : asked + extension;
        if (File.Exists(path)) throw new RefusedException($"{path} exists already; give --out another name.");
        using (var file = Home.CreatePrivate(path)) document.Data.WriteTo(file);
        call.Output.Answer(new { File = path }, path);
    }
}
