using System.Runtime.InteropServices;
using BenchmarkDotNet.Attributes;
using Jag.Vectors;

namespace Jag.Bench.Kernels;

/// <summary>The steps of an estimate, on cached data: rotating the query, scoring centres, and scoring codes.</summary>
public unsafe class CodeBenchmarks
{
    private const int Codes = 256;
    private const int Centres = 256;

    private readonly int[] _dots = new int[Math.Max(Codes, Centres)];
    private readonly nint[] _addresses = new nint[Codes];
    private CodeLayout _layout;
    private Rotation _rotation = null!;
    private byte[] _codes = [];
    private sbyte[] _query = [];
    private float[] _point = [];
    private short[] _sketches = [];

    /// <summary>These have codes of three bits a dimension, of two, and of one.</summary>
    [Params(128, 384, 1536)]
    public int Dimensions { get; set; }

    [GlobalSetup]
    public void Setup()
    {
        var random = new Random(1);
        _layout = CodeLayout.For(Dimensions, rows: 1_000_000);
        _rotation = new Rotation(Dimensions, seed: 1);
        _point = [.. Enumerable.Range(0, Dimensions).Select(_ => random.NextSingle())];
        _sketches = [.. Enumerable.Range(0, Centres * Dimensions).Select(_ => (short)random.Next(-100, 100))];
        _query = new sbyte[Dimensions];
        random.NextBytes(MemoryMarshal.AsBytes(_query.AsSpan()));

        // A spare code at the end stands for the readable bytes that follow every section of an index.
        _codes = GC.AllocateArray<byte>((Codes + 1) * _layout.Bytes, pinned: true);
        random.NextBytes(_codes);
        for (var code = 0; code < Codes; code++)
        {
            _addresses[code] = Marshal.UnsafeAddrOfPinnedArrayElement(_codes, code * _layout.Bytes);
        }
    }

    [Benchmark]
    public void RotateQuery() => _rotation.Apply(_point);

    [Benchmark(OperationsPerInvoke = Centres)]
    public void ScoreCentre() => Sketch.Dots(_sketches.AsSpan(0, Dimensions), _sketches, _dots.AsSpan(0, Centres));

    [Benchmark(OperationsPerInvoke = Codes)]
    public void ScoreCode()
    {
        fixed (sbyte* query = _query)
        fixed (nint* codes = _addresses)
        fixed (int* dots = _dots)
        {
            CodeKernels.Dots(_layout, query, (byte**)codes, Codes, dots);
        }
    }
}
