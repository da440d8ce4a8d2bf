using System.Numerics;
using System.Runtime.CompilerServices;

namespace Jag.Vectors;

/// <summary>Nodes that follow one another in a cell.</summary>
internal readonly record struct NodeRun(int Cell, int Start, int Count);

/// <summary>
/// Keeps the codes that were scored lately as interleaved blocks, which take half the work to score again. A block is a
/// <see cref="CodeKernels.Group"/> of nodes that follow one another. It has one place, where it replaces any other, so
/// the size changes the speed and never an estimate. One for each thread.
/// </summary>
internal sealed unsafe class CodeBlocks
{
    private readonly CodeStage _stage;
    private readonly int[] _held;
    private readonly AlignedBlocks _blocks;

    public CodeBlocks(CodeStage stage, long mostBytes)
    {
        long fitting = mostBytes / CodeKernels.Group / CodeLayout.LeastBytes(stage.Layout.Length, stage.Layout.Bits);
        int places = (int)Math.Clamp(fitting, 1, (stage.Count / CodeKernels.Group) + 1);
        _stage = stage;
        _held = [.. Enumerable.Repeat(-1, places)];
        _blocks = new AlignedBlocks(stage.Layout, places);
    }

    /// <summary>Estimates a run's nodes. It may write up to a group of values past their end.</summary>
    /// <param name="run">The nodes.</param>
    /// <param name="scorer">The scorer of this stage, set to the point.</param>
    /// <param name="toCentre">The point's squared distance from the centre of the run's cell.</param>
    /// <param name="products">Receives the product with each code.</param>
    /// <param name="distances">Receives the estimates.</param>
    [SkipLocalsInit]
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Score(NodeRun run, StageScorer scorer, float toCentre, Span<float> products, Span<float> distances)
    {
        int group = CodeKernels.Group, skipped = run.Start % group;
        ArgumentOutOfRangeException.ThrowIfLessThan(Math.Min(products.Length, distances.Length), run.Count + group);
        float* first = stackalloc float[2 * CodeKernels.MaxGroup];
        fixed (float* allProducts = products, allDistances = distances)
        fixed (float* offsets = _blocks.Offsets, steps = _blocks.Steps)
        {
            for (int at = -skipped, block = run.Start / group; at < run.Count; at += group, block++)
            {
                // The first block may begin with nodes before the run, so it is scored elsewhere.
                float* own = at < 0 ? first : allProducts + at, estimates = at < 0 ? first + group : allDistances + at;
                int place = PlaceOf(block);
                Unsafe.InitBlockUnaligned(own, 0, (uint)CodeKernels.Group * sizeof(float));
                scorer.AddProducts(_blocks[place], own);
                float* offset = offsets + (place * group), step = steps + (place * group);
                for (nint i = 0; i < group; i += Vector<float>.Count)
                {
                    Vector<float> product = Vector.Load(own + i);
                    CodeTail.Estimate(new(toCentre), Vector.Load(offset + i), Vector.Load(step + i), product)
                        .Store(estimates + i);
                }

                if (at < 0)
                {
                    new Span<float>(own + skipped, group - skipped).CopyTo(products);
                    new Span<float>(estimates + skipped, group - skipped).CopyTo(distances);
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int PlaceOf(int block)
    {
        int place = (int)((uint)block % (uint)_held.Length);
        if (_held[place] != block)
        {
            Load(block, place);
        }

        return place;
    }

    [SkipLocalsInit]
    private void Load(int block, int place)
    {
        Span<int> nodes = stackalloc int[CodeKernels.Group];
        byte** codes = stackalloc byte*[nodes.Length];
        for (int i = 0; i < nodes.Length; i++)
        {
            nodes[i] = (int)Math.Min(((long)block * nodes.Length) + i, _stage.Count - 1);
        }

        _stage.Locate(nodes, codes);
        _blocks.Write(place, codes);
        _held[place] = block;
    }
}
