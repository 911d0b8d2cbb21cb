using Lims.Contracts;
using Lims.Contracts.Events;

namespace Lims.Tests.Contracts;

public class WarningTests
{
    [Fact]
    public void No_two_kinds_share_a_name() => Assert.Distinct(WarningKind.All.Select(kind => kind.Name));

    // This order is hashed into the id of a study's results.
    [Fact]
    public void The_kinds_that_reach_a_study_keep_their_names_and_order() => Assert.Equal(
        "artifact sham-significant positive-control-failed sensed session-incomplete unblinded lead-left-out bad-lead-used trials-lost "
        + "pickup-frequency no-published-method calibration field-model dose",
        string.Join(' ', WarningKind.All.Where(kind => kind.Reach != Reach.None).Take(14).Select(kind => kind.Name)));

    [Fact]
    public void A_warning_of_a_later_version_is_read_and_reaches_nothing() =>
        Assert.Null(WarningKind.Of(Json.Read<Warning>("""{"kind":"not-yet-invented","message":"Hello."}""")));
}
