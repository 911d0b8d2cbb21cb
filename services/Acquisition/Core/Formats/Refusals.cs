using Lims.Contracts;

namespace Lims.Acquisition.Core.Formats;

internal static class Refusals
{
    /// <summary>Says which of several files a refusal is about.</summary>
    public static T Naming<T>(string path, Func<T> read)
    {
        try
        {
            return read();
        }
        catch (RefusedException refusal)
        {
            throw new RefusedException($"{path}: {refusal.Message}");
        }
    }
}
