using Lims.Acquisition.Core.Formats.Bids;

namespace Lims.Tests.Formats;

public class BidsTests : WithScratch
{
    [Theory]
    [InlineData("ses-01 ses-02", "ses-02", "ses-01=1 ses-02=2"), InlineData("ses-post ses-pre", "ses-post", "ses-post=2 ses-pre=1")]
    [InlineData("ses-0 ses-1", "ses-10 ses-2", "ses-0=1 ses-1=2 ses-10=4 ses-2=3")]
    public void A_session_label_is_one_visit_for_every_subject(string ofFirst, string ofSecond, string visits)
    {
        string Subject(string name, string sessions)
        {
            foreach (var session in sessions.Split(' ')) Directory.CreateDirectory(Scratch[$"{name}/{session}"]);
            return Scratch[name];
        }
        var numbered = BidsVisits.Number([Subject("sub-1", ofFirst), Subject("sub-2", ofSecond)]);
        Assert.Equal(visits.Split(' '), numbered.OrderBy(visit => visit.Key, StringComparer.Ordinal).Select(visit => $"{visit.Key}={visit.Value}"));
    }
}
