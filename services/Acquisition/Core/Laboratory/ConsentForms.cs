using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Trail;
using Lims.Signals;

namespace Lims.Acquisition.Core.Laboratory;

/// <summary>The blank consent forms that a study holds.</summary>
internal sealed class ConsentForms(IReadOnlyList<TrailEvent> study)
{
    private const int LongestText = 60_000;

    private readonly List<ConsentFormAdded> held = [.. study.All<ConsentFormAdded>()];

    private string Versions => Words.List(held.Select(form => form.Version), "or");

    public IEnumerable<IEvent> Add(string version, string text, string? fileHash)
    {
        if (text.Length > LongestText) throw new RefusedException($"The form's wording is longer than the limit of {LongestText:N0} characters.");
        var wording = text.ReplaceLineEndings("\n").Trim();
        var form = new ConsentFormAdded(Names.Check(version, "The form's version"), wording == "" ? null : wording, fileHash);
        if (form is { Text: null, FileHash: null }) throw new RefusedException("A consent form needs its wording or its file.");
        if (Find(form.Version) is not { } known) return [form];
        return known with { Version = form.Version } == form
            ? []
            : throw new RefusedException($"Version {known.Version} is on record and cannot change, since people may have signed it; give this one another.");
    }

    public ConsentFormAdded Named(string version) =>
        Find(version) ?? throw new NotOnRecordException($"The study holds no consent form {Words.Quote(version)}; it has {Versions}.");

    /// <summary>The form that a consent names. A study that holds none takes any name.</summary>
    public string? Signed(string version) => (held, Names.Text(version, "The form's name")) switch
    {
        ([], var typed) => typed,
        ([var only], null) => only.Version,
        (_, null) => throw new RefusedException($"Say which version of the consent form was signed: {Versions}."),
        (_, var typed) => Named(typed).Version,
    };

    private ConsentFormAdded? Find(string version) => held.Find(form => Streams.Fold(form.Version) == Streams.Fold(version));
}
