namespace Lims.Contracts;

/// <summary>Input that cannot be used. The message is one sentence that names the cause and, where there is one, the mend.</summary>
public class RefusedException(string message) : Exception(message);

/// <summary>A refusal because the thing asked for is not on record.</summary>
public sealed class NotOnRecordException(string message) : RefusedException(message);
