using Lims.Contracts;
using Lims.Contracts.Protocols;
using Lims.Simulators.Rigs;

namespace Lims.Simulators.Devices;

/// <summary>An 801RP on a pair of plates. Like the real one, it calls itself a 1001P.</summary>
internal sealed class SimulatedAcSource(Room room) : ScpiDevice(room, OutputKind.Plates, "CALIFORNIA INSTRUMENTS,1001P,{0},1.0", new()
{
    ["OUTP"] = "0",
    ["VOLT"] = "0",
    ["VOLT:RANG"] = "136",
    ["FREQ"] = "60",
    ["CURR"] = "6",
})
{
    private const double VoltsPerMetrePerVolt = 4.5;

    protected override string Switch => "OUTP";

    protected override int LongestLine => 45;

    protected override string? Measure(string query) => query == "MEAS:VOLT" ? IsOn ? Word("VOLT") : "0" : null;

    protected override void SwitchedOn()
    {
        if (Number("VOLT") > 0) Room.Emit(Output, new(Room.Scenario.Gain * Number("VOLT") * VoltsPerMetrePerVolt, Quantity.Electric), Number("FREQ"));
    }

    protected override bool InRange(string setting, double value) => setting switch
    {
        "VOLT" => value >= 0 && value <= Number("VOLT:RANG"),
        "VOLT:RANG" => value is 136 or 272,
        "FREQ" => value is >= 16 and <= 500,
        _ => value is >= 0 and <= 6,
    };
}

/// <summary>
/// A 33500 on coils, through an amplifier. Like the real one, it runs on without end unless bursts are on, and doubles into an open load.
/// Its second channel reaches the coils too, by its own connector or combined into the first.
/// </summary>
internal sealed class SimulatedFunctionGenerator(Room room) : ScpiDevice(room, OutputKind.Coils, "Keysight Technologies,33512B,{0},1.0", new()
{
    ["OUTP1"] = "0",
    ["OUTP1:LOAD"] = "50",
    ["SOUR1:FUNC"] = "SIN",
    ["SOUR1:FREQ"] = "1000",
    ["SOUR1:VOLT"] = "0.1",
    ["SOUR1:VOLT:UNIT"] = "VPP",
    ["SOUR1:VOLT:OFFS"] = "0",
    ["SOUR1:BURS:STAT"] = "0",
    ["SOUR1:BURS:MODE"] = "TRIG",
    ["SOUR1:BURS:NCYC"] = "1",
    ["SOUR1:BURS:PHAS"] = "0",
    ["TRIG:SOUR"] = "IMM",
    ["OUTP2"] = "0",
    ["SOUR2:VOLT"] = "0.1",
    ["SOUR1:COMB:FEED"] = "NONE",
})
{
    private const double MicroteslaPerVolt = 44.75;
    private bool secondIsOn;

    protected override string Switch => "OUTP1";

    private bool WaitsForTrigger => Number("SOUR1:BURS:STAT") == 1 && Word("TRIG:SOUR") == "BUS";

    private Level Field => new(
        Room.Scenario.Gain * MicroteslaPerVolt * Number("SOUR1:VOLT") * (Word("SOUR1:VOLT:UNIT") == "VRMS" ? 1 : 1 / Math.Sqrt(8))
            * (Number("OUTP1:LOAD") > 1e6 ? 1 : 2),
        Quantity.Magnetic);

    protected override void SwitchedOn()
    {
        if (!WaitsForTrigger) Room.Emit(Output, Field, Number("SOUR1:FREQ"));
    }

    protected override void Changed()
    {
        var isOn = Number("OUTP2") == 1 || (IsOn && Word("SOUR1:COMB:FEED") == "CH2");
        if (isOn != secondIsOn) Room.Stray(isOn ? new(MicroteslaPerVolt * Number("SOUR2:VOLT"), Quantity.Magnetic) : null);
        secondIsOn = isOn;
    }

    protected override void Trigger()
    {
        if (IsOn && WaitsForTrigger) Room.Emit(Output, Field, Number("SOUR1:FREQ"), Number("SOUR1:BURS:NCYC") / Number("SOUR1:FREQ"));
    }

    protected override bool InRange(string setting, double value) => setting != "SOUR1:VOLT" || value is >= 0.0007 and <= 7.07;
}

/// <summary>An E8257D on an antenna.</summary>
internal sealed class SimulatedRfGenerator(Room room) : ScpiDevice(room, OutputKind.Radio, "Keysight Technologies,E8257D,{0},1.0", new()
{
    [":OUTPUT"] = "0",
    [":OUTPUT:MOD"] = "1",
    [":FREQ"] = "1e9",
    [":POW"] = "-20",
})
{
    protected override string Switch => ":OUTPUT";

    protected override string? Measure(string query) => query == ":STAT:QUES:POW:COND" ? IsOn && Room.Suffers(Fault.Unlevelled) ? "+2" : "+0" : null;

    protected override void SwitchedOn() => Room.Emit(Output, new(Room.Scenario.Gain * Math.Pow(10, Number(":POW") / 10), Quantity.Power), Number(":FREQ"));

    protected override bool InRange(string setting, double value) => setting != ":POW" || value is >= -20 and <= 25;
}
