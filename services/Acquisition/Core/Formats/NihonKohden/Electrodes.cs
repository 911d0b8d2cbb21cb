using Lims.Acquisition.Core.Formats.BrainVision;
using Lims.Contracts;
using Lims.Contracts.Events;

namespace Lims.Acquisition.Core.Formats.NihonKohden;

/// <summary>The name and range of each input of a Nihon Kohden amplifier, by its code. A <c>.21E</c> file may rename them.</summary>
internal sealed class Electrodes(string? path)
{
    private static readonly string[] Scalp = "Fp1 Fp2 F3 F4 C3 C4 P3 P4 O1 O2 F7 F8 T3 T4 T5 T6 Fz Cz Pz E PG1 PG2 A1 A2 T1 T2".Split(' ');

    private readonly IniFile? names = path is null ? null : new(path, 4 << 20);

    public FilePart? Part => names?.Blanked("21e", line => line.Section is "electrode" or "reference");

    /// <summary>Laboratories wire the same inputs to opposite sides of the head, so scalp leads get no names by guess.</summary>
    public Warning[] Warnings => names is null
        ? [new(WarningKind.NotRead, "No .21E file is beside this one, so its leads have only their inputs' numbers; add that file, or name them with --map.")]
        : [];

    public ChannelInfo Channel(int code, double rateHz)
    {
        var stated = names?["reference", $"{code:0000}"] ?? names?["electrode", $"{code:0000}"];
        var isDcInput = code is (>= 42 and <= 73) or 76 or 77;
        var (unit, low, high) = isDcInput ? ("mV", -12_002.9, 12_002.56) : ("uV", -3200, 3199.902);
        var scale = (high - low) / ushort.MaxValue;
        return new(Words.Printable(stated ?? Usual(code)), unit, rateHz, SampleFormat.I16, scale, low - (short.MinValue * scale)) { Range = [low, high] };
    }

    private string Usual(int code) => code switch
    {
        < 26 => names is null ? $"Input {code}" : Scalp[code],
        < 37 => $"X{code - 25}",
        >= 42 and <= 73 => $"DC{code - 41:00}",
        74 or 75 => $"BN{code - 73}",
        76 or 77 => $"Mark{code - 75}",
        >= 100 and < 254 => $"X{code - 88}",
        _ => $"Input {code}",
    };
}
