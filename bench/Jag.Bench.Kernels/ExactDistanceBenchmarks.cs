using BenchmarkDotNet.Attributes;
using Jag.Vectors;

namespace Jag.Bench.Kernels;

/// <summary>One exact distance from a query to a stored vector that is in the processor's cache.</summary>
public class ExactDistanceBenchmarks
{
    private const int Vectors = 64;

    private ExactQuery _query = null!;
    private byte[][] _stored = [];

    [ParamsAllValues]
    public VectorType Type { get; set; }

    [Params(Metric.L2, Metric.Cosine)]
    public Metric Metric { get; set; }

    [Params(128, 768)]
    public int Dimensions { get; set; }

    [GlobalSetup]
    public void Setup()
    {
        var random = new Random(1);
        var format = new VectorFormat(Dimensions, Type, Metric);
        _query = new ExactQuery(format);
        _query.Set(Draw());
        _stored = [.. Enumerable.Range(0, Vectors).Select(_ => new byte[format.Bytes])];
        foreach (var stored in _stored)
        {
            format.Encode(Draw(), stored, new float[Dimensions]);
        }

        // Every vector type holds these values exactly.
        float[] Draw() => [.. Enumerable.Range(0, Dimensions).Select(_ => (float)random.Next(128))];
    }

    [Benchmark(OperationsPerInvoke = Vectors)]
    public double Distance()
    {
        var sum = 0.0;
        foreach (var stored in _stored)
        {
            sum += _query.DistanceTo(stored);
        }

        return sum;
    }
}
