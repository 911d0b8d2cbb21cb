namespace Lims.Acquisition.Service.Laboratory;

/// <summary>A signed consent form. Like a file's identity fields, it is kept apart from the trail, under its subject's key.</summary>
internal sealed record ConsentScan(string Id, string SubjectStream, byte[] Encrypted)
{
    public static string IdOf(string subjectStream, int number) => $"{subjectStream}/{number}";
}

/// <param name="Id">Its SHA-256, which the study's stream names.</param>
internal sealed record BlankForm(string Id, byte[] Data);
