using System.Runtime.CompilerServices;
using Jag.Storage;

namespace Jag.Vectors;

/// <summary>Blocks of interleaved codes, each of which starts a cache line and never moves; and their tails.</summary>
internal sealed unsafe class AlignedBlocks(CodeLayout layout, int count)
{
    private readonly int _blockBytes = CodeKernels.Group * layout.LevelBytes;

    private readonly byte[] _bytes = GC.AllocateUninitializedArray<byte>(
        checked((count * CodeKernels.Group * layout.LevelBytes) + Page.CacheLineBytes), pinned: true);

    /// <summary>The <see cref="CodeTail.Offset"/> of each code, block after block.</summary>
    public float[] Offsets { get; } = new float[count * CodeKernels.Group];

    public float[] Steps { get; } = new float[count * CodeKernels.Group];

    /// <summary>The address is valid while this object is reachable.</summary>
    public byte* this[int block]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => (byte*)((nint)Unsafe.AsPointer(ref _bytes[(block * _blockBytes) + Page.CacheLineBytes])
            & -Page.CacheLineBytes);
    }

    /// <summary>Fills a block with a <see cref="CodeKernels.Group"/> of codes.</summary>
    public void Write(int block, byte** codes)
    {
        CodeKernels.Interleave(codes, layout.Chunks, this[block]);
        for (int i = 0, at = block * CodeKernels.Group; i < CodeKernels.Group; i++, at++)
        {
            CodeTail tail = *(CodeTail*)(codes[i] + layout.LevelBytes);
            (Offsets[at], Steps[at]) = (tail.Offset, tail.Step);
        }
    }
}
