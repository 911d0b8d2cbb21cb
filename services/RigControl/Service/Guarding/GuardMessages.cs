using Lims.Contracts;
using Lims.Contracts.Protocols;
using Lims.RigControl.Service.Generators;

namespace Lims.RigControl.Service.Guarding;

/// <summary>A stop is an off that also ends whatever any other caller is doing.</summary>
internal enum GuardVerb { Identify, Reset, Arm, Start, Verify, End, Off, Stop }

/// <summary>One line to the guard. An empty line is a heartbeat instead, which it echoes.</summary>
internal sealed record GuardOrder(long Id, GuardVerb Verb, OutputKind Output = default, Setting? Setting = null)
{
    /// <summary>Milliseconds since the computer started, which all of its processes and containers count alike.</summary>
    public long SentAt { get; init; } = Environment.TickCount64;
}

/// <summary>One line from the guard, whose first line is the hash of its rig file instead. An id of 0 says that it cut an output by itself.</summary>
internal sealed record GuardReply(long Id, bool Ok, string Text);

/// <summary>How switching one output off went: no trouble means that the device itself said that it is off.</summary>
internal sealed record SwitchedOff(OutputKind Output, string? Trouble)
{
    public const string MayBeOn = "The output may still be on: use the hardware switch.";

    public V1.CheckedPart ToPart() => new() { Name = Output.Name(), Ok = Trouble is null, Detail = Trouble ?? "off" };
}
