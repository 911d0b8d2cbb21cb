using Lims.Contracts.Protocols;
using Lims.RigControl.Service.Generators;

namespace Lims.RigControl.Service.Guarding;

internal enum GuardVerb { Identify, Arm, Start, Verify, End, Off }

/// <summary>One line to the guard. Its first line is the rig file's text instead, and an empty one is a heartbeat, which it echoes.</summary>
internal sealed record GuardOrder(long Id, GuardVerb Verb, OutputKind Output = default, Setting? Setting = null);

/// <summary>One line from the guard. An id of 0 says that it cut an output by itself.</summary>
internal sealed record GuardReply(long Id, bool Ok, string Text);
