using System.ComponentModel.DataAnnotations;
using Lims.Contracts.Events;
using Lims.Contracts.Yaml;
using Lims.Signals;

namespace Lims.RigControl.Core.Rigs;

internal enum AmplifierDriver { Rda, Cyton, Daqmx, Lsl }

/// <summary>A channel that holds something other than a voltage: its value is the amplifier's µV times <paramref name="PerMicrovolt"/>.</summary>
internal sealed record AuxiliaryChannel(string Name, string Unit, double PerMicrovolt = 1);

/// <summary>An address is <c>host:port</c>, a serial port's name, for DAQmx the physical channels, or for LSL the stream's name.</summary>
internal sealed record AmplifierSettings(
    AmplifierDriver Driver,
    string Address,
    IReadOnlyList<string>? Channels = null,
    string? Monitor = null,
    IReadOnlyList<AuxiliaryChannel>? Auxiliary = null,
    [Range(1, 100_000)] int? RateHz = null,
    [Range(1e-3, 1e7)] double? Gain = null,
    [Range(0.01, 100)] double RangeVolts = 10,
    bool Differential = false,
    [Range(0.0, 100)] double? HighPassHz = null,
    [Range(1.0, 1e7)] double? SaturationMicrovolts = null,
    [Range(0.0, 1)] double ToleratedGapSeconds = 0,
    string? Markers = null,
    string? Library = null,
    string? Unit = null)
{
    /// <summary>Null where the address names no port.</summary>
    public string? Port => Driver is AmplifierDriver.Daqmx or AmplifierDriver.Lsl ? null : Address;

    public AuxiliaryChannel? AuxiliaryNamed(string name) => Auxiliary?.FirstOrDefault(channel => channel.Name == name);

    public string UnitOf(string channel, AmplifierConnected amplifier) =>
        AuxiliaryNamed(channel)?.Unit ?? amplifier.Units?.GetValueOrDefault(channel) ?? ChannelInfo.Microvolts;

    public IEnumerable<Problem> Problems()
    {
        if (Driver == AmplifierDriver.Rda && !RigFile.IsNetwork(Address)) yield return new("amplifier.address", "amplifier.address must be host:port");
        if (Driver is AmplifierDriver.Cyton or AmplifierDriver.Daqmx && Channels is not [_, ..])
            yield return new("amplifier.channels", "this amplifier does not name its channels, so amplifier.channels must");
        if (this is { Driver: AmplifierDriver.Cyton, Channels.Count: > 16 })
            yield return new("amplifier.channels", "a Cyton has 8 channels, or 16 with a Daisy board");
        if (this is { Driver: AmplifierDriver.Daqmx } and ({ RateHz: null } or { Gain: null }))
            yield return new("amplifier", "DAQmx needs amplifier.rateHz, and amplifier.gain of the amplifier ahead of the card");
        if (Driver != AmplifierDriver.Lsl && (Markers ?? Library ?? Unit) is not null)
            yield return new("amplifier", "amplifier.markers, .library and .unit are only for the driver lsl");
        if (Markers == Address) yield return new("amplifier.markers", "amplifier.markers must name another stream than amplifier.address");
        if (Unit is not null && Voltages.Microvolts(Unit) is null) yield return new("amplifier.unit", "amplifier.unit must be V, mV, uV or nV");
    }
}
