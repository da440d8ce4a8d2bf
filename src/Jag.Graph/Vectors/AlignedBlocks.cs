using System.Runtime.CompilerServices;
using Jag.Storage;

namespace Jag.Vectors;

/// <summary>Room for blocks of interleaved codes, each of which starts a cache line and never moves.</summary>
internal sealed unsafe class AlignedBlocks(CodeLayout layout, int count)
{
    private readonly int _blockBytes = CodeKernels.Group * layout.LevelBytes;

    private readonly byte[] _bytes = GC.AllocateUninitializedArray<byte>(
        checked((count * CodeKernels.Group * layout.LevelBytes) + Page.CacheLineBytes), pinned: true);

    /// <summary>The address is valid while this object is reachable.</summary>
    public byte* this[int block]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => (byte*)((nint)Unsafe.AsPointer(ref _bytes[(block * _blockBytes) + Page.CacheLineBytes])
            & -Page.CacheLineBytes);
    }

    /// <summary>Fills a block with a <see cref="CodeKernels.Group"/> of codes.</summary>
    public void Write(int block, byte** codes) => CodeKernels.Interleave(codes, layout.Chunks, this[block]);
}
