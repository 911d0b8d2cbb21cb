namespace Lims.RigControl.Core.Rigs;

/// <summary>What a generator says it is, in its reply to <c>*IDN?</c>: maker, model, serial number and firmware.</summary>
internal sealed record DeviceIdentity(string Maker, string Model, string Serial)
{
    /// <summary>IEEE 488.2 lets a device without a serial number give 0.</summary>
    public bool HasSerial => Serial.Trim('0').Length > 0;

    public static DeviceIdentity Parse(string reply)
    {
        var fields = reply.Split(',', StringSplitOptions.TrimEntries);
        return new(fields[0], fields.ElementAtOrDefault(1) ?? "", fields.ElementAtOrDefault(2) ?? "");
    }

    /// <summary>Without the firmware, whose update makes no other device.</summary>
    public override string ToString() => $"{Maker},{Model},{Serial}";
}
