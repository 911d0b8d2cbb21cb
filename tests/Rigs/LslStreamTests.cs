using Lims.RigControl.Core.Rigs;
using Lims.RigControl.Core.Wire;
using Lims.RigControl.Service.Amplifiers.Lsl;
using Lims.RigControl.Service.Generators;

namespace Lims.Tests.Rigs;

public class LslStreamTests
{
    private static readonly AmplifierSettings Settings = new(AmplifierDriver.Lsl, "Amp");

    private static LslStream Stream(params (string, string)[] channels) => new("Amp", "EEG", "booth-pc", "", 2, 500, IsText: false, channels);

    private static string Trouble(Action act) => Assert.Throws<InvalidDataException>(act).Message;

    [Fact]
    public void Voltages_come_in_microvolts_and_other_units_stay() =>
        Assert.Equal([("O1", "µV", 1000), ("CO2", "kPa", 1)], Stream(("O1", "millivolts"), ("CO2", "kPa")).Signals(Settings));

    [Fact]
    public void A_stream_without_names_or_units_is_not_guessed_at()
    {
        Assert.Contains("amplifier.channels must", Trouble(() => Stream().Signals(Settings)));
        var named = Settings with { Channels = ["O1", "O2"] };
        Assert.Contains("amplifier.unit", Trouble(() => Stream().Signals(named)));
        Assert.Equal(("O2", "µV", 1e6f), Stream().Signals(named with { Unit = "V" })[1]);
    }

    [Fact]
    public void A_stream_of_markers_is_no_amplifier() =>
        Assert.Contains("amplifier.markers", Trouble(() => (Stream() with { RateHz = 0 }).Signals(Settings)));

    [Fact]
    public void The_simulators_stream_and_a_real_one_cannot_stand_in_for_each_other()
    {
        Assert.Contains("remove simulatorPort", Trouble(() => Stream().CheckSource(rigIsSimulated: true)));
        Assert.Contains("is the simulator's", Trouble(() => (Stream() with { Source = LslStream.SimulatorSource }).CheckSource(rigIsSimulated: false)));
    }

    [Fact]
    public void A_missing_library_says_how_to_get_it() =>
        Assert.Contains("Install it", Assert.Throws<DeviceException>(() => LslLibrary.Load("/nowhere/liblsl.so")).Message);

    [Fact]
    public void Counts_take_their_stated_size() => Assert.Equal(
        [0.1f, 500], (Stream(("Cz", "microvolts"), ("Pz", "mV")) with { CountSizes = [0.1, 0.5] }).Signals(Settings).Select(signal => signal.Scale));

    [Theory, InlineData(false, "1/2.5"), InlineData(true, "1.0000000/2.5000000")]
    public void A_numeric_marker_is_written_as_a_person_would(bool isText, string label) =>
        Assert.Equal(label, (Stream() with { IsText = isText }).Label(["1.0000000", "", "2.5000000"]));
}
