namespace Lims.Reporting.Core.Bundles;

internal static class Lines
{
    /// <summary>Each line, with its number from 1. Its bytes hold only until the next one is asked for.</summary>
    public static IEnumerable<(long Number, ReadOnlyMemory<byte> Bytes)> Of(Stream text, int mostBytes)
    {
        var (buffer, start, end) = (new byte[1 << 16], 0, 0);
        for (long number = 1; ; number++)
        {
            int length;
            while ((length = buffer.AsSpan(start..end).IndexOf((byte)'\n')) < 0)
            {
                if (end - start > mostBytes) throw new InvalidDataException($"Line {number} is longer than the limit of {mostBytes >> 20} MiB.");
                MakeRoom();
                var read = text.ReadAtLeast(buffer.AsSpan(end), buffer.Length - end, throwOnEndOfStream: false);
                if (read == 0) break;
                end += read;
            }

            var line = buffer.AsMemory(start, length < 0 ? end - start : length);
            if (length >= 0 || !line.IsEmpty) yield return (number, line);
            if (length < 0) yield break;
            start += length + 1;
        }

        void MakeRoom()
        {
            var room = end - start == buffer.Length ? new byte[Math.Min(2 * buffer.Length, mostBytes + 1)] : buffer;
            buffer.AsSpan(start..end).CopyTo(room);
            (buffer, start, end) = (room, 0, end - start);
        }
    }
}
