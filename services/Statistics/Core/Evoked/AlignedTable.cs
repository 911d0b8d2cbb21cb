using System.Runtime.InteropServices;

namespace Lims.Statistics.Core.Evoked;

/// <summary>Entries of 64 bytes, each on a cache line of its own. One that straddled two would cost two fetches.</summary>
internal sealed class AlignedTable<T> where T : struct
{
    private const int CacheLineBytes = 64;
    private readonly byte[] memory;
    private readonly int start;

    public AlignedTable(int entries)
    {
        memory = GC.AllocateUninitializedArray<byte>(checked((entries + 1) * CacheLineBytes), pinned: true);
        start = (int)(-Marshal.UnsafeAddrOfPinnedArrayElement(memory, 0) & (CacheLineBytes - 1));
    }

    public Span<T> Entries => MemoryMarshal.Cast<byte, T>(memory.AsSpan(start, memory.Length - CacheLineBytes));
}
