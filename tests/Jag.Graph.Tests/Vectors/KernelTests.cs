using System.Runtime.Intrinsics;
using Jag.Primitives;
using Jag.Primitives.Simd;
using Jag.Segments;
using Jag.Vectors;

namespace Jag.Graph.Tests.Vectors;

/// <summary>Each kernel against a scalar loop: on the path that this machine picks, and on the portable one.</summary>
[Trait("Category", "Kernels")]
public sealed unsafe class KernelTests
{
    private static readonly int[] Lengths = [1, 7, 8, 15, 16, 31, 32, 33, 100, 128, 1000, Limits.MaxDimensions];

    private static readonly BuildOptions NoGraph = new() { Grade = BuildGrade.Cells };

    private readonly Random _random = new(7);

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Byte_sums_equal_a_64_bit_scalar_sum(bool signed)
    {
        foreach (int length in Lengths)
        {
            Check(Bytes(length), Bytes(length));
            Check(Same(length, signed ? 0x80 : 0), Same(length, signed ? 0x7F : 0xFF));
            Check(Same(length, signed ? 0x80 : 0xFF), Same(length, signed ? 0x80 : 0xFF));
        }

        static byte[] Same(int length, int value) => [.. Enumerable.Repeat((byte)value, length)];

        long Value(byte b) => signed ? (sbyte)b : b;

        void Check(byte[] a, byte[] b)
        {
            long squared = a.Zip(b, (x, y) => (Value(x) - Value(y)) * (Value(x) - Value(y))).Sum();
            long dot = a.Zip(b, (x, y) => Value(x) * Value(y)).Sum();
            Assert.Equal(squared, ByteKernels.SquaredDistance(a, b, signed));
            Assert.Equal(dot, ByteKernels.Dot(a, b, signed));
            Assert.Equal(squared, ByteKernels.Sum<Simd128, Vector128<int>>(a, b, signed, difference: true));
            Assert.Equal(dot, ByteKernels.Sum<Simd128, Vector128<int>>(a, b, signed, difference: false));
        }
    }

    [Theory]
    [InlineData(VectorType.Float32)]
    [InlineData(VectorType.Float16)]
    [InlineData(VectorType.UInt8)]
    [InlineData(VectorType.Int8)]
    public void Exact_distances_equal_a_double_precision_loop(VectorType type)
    {
        foreach (var (metric, length) in Enum.GetValues<Metric>().SelectMany(m => Lengths.Select(l => (m, l))))
        {
            var format = new VectorFormat(length, type, metric);
            int low = type == VectorType.UInt8 ? 1 : -128;
            float[] Whole() => [.. Enumerable.Range(0, length).Select(_ => (float)(_random.Next(low, low + 254) | 1))];
            float[] row = Whole();
            byte[] stored = new byte[format.Bytes];
            Assert.Null(format.Store(row, stored, new float[length]));
            Assert.Equal(row, format.Decode(stored));

            // A query need not fit the stored type.
            foreach (float[] query in new[] { Whole(), [.. Whole().Select(x => (x * 3) + 0.25f)] })
            {
                var exact = new ExactQuery(format);
                exact.Set(query);
                double size = metric == Metric.Cosine ? 1 : 1e5 * length;
                Assert.Equal(TestIndex.Distance(metric, query, row), exact.DistanceTo(stored), 1e-5 * size);
            }
        }
    }

    [Theory]
    [InlineData(128)]
    [InlineData(384)]
    public void Sketch_products_equal_a_scalar_loop(int length)
    {
        short[] table = [.. Enumerable.Range(0, 11 * length).Select(_ => (short)_random.Next(-900, 900))];
        short[] query = table[..length];
        int Expected(int row) => Enumerable.Range(0, length).Sum(i => query[i] * table[(row * length) + i]);
        for (int count = 1; count <= 11; count++)
        {
            int[] dots = new int[count], rows = [.. Enumerable.Range(0, count).Select(_ => _random.Next(11))];
            Sketch.Dots(query, table, dots);
            Assert.Equal(Enumerable.Range(0, count).Select(Expected), dots);
            Sketch.Dots(query, table, rows, dots);
            Assert.Equal(rows.Select(Expected), dots);
            Array.Clear(dots);
            Sketch.Dots<Simd128, Vector128<int>>(query, table, rows, dots);
            Assert.Equal(rows.Select(Expected), dots);
            Array.Clear(dots);
            Sketch.Dots<FourLanes, Vector512<int>>(query, table, rows, dots);
            Assert.Equal(rows.Select(Expected), dots);
        }

        Assert.ThrowsAny<ArgumentException>(() => Sketch.Dots(query, table, [11], new int[1]));
        Assert.ThrowsAny<ArgumentException>(() => Sketch.Dots(query, table, [-1], new int[1]));
    }

    [Theory]
    [InlineData(128, 1)]
    [InlineData(128, 2)]
    [InlineData(128, 3)]
    [InlineData(640, 1)]
    [InlineData(640, 2)]
    [InlineData(640, 3)]
    [InlineData(2048, 1)]
    public void Code_products_equal_a_scalar_loop_over_the_levels(int length, int bits)
    {
        const int Count = CodeKernels.MaxGroup;
        var layout = CodeLayout.Unpadded(length, bits);
        byte[][] levels = [.. Enumerable.Range(0, Count).Select(_ => Bytes(length).Select(Level).ToArray())];
        Array.Fill(levels[3], (byte)layout.MaxLevel);
        byte[] codes = new byte[Count * layout.Bytes];
        for (int i = 0; i < Count; i++)
        {
            short[] sums = [.. Enumerable.Repeat((short)7, length)];
            layout.Pack(levels[i], codes.AsSpan(i * layout.Bytes));
            layout.AddLevels(codes.AsSpan(i * layout.Bytes), multiple: 300, sums);
            Assert.Equal(levels[i].Select(level => (short)(7 + (300 * level))), sums);
        }

        byte** addresses = stackalloc byte*[Count];
        foreach (float[] query in new[] { TestIndex.Normal(1, length, 1)[0], [.. Enumerable.Repeat(1f, length)] })
        {
            // A second set of tables takes up what the first has rounded away.
            float[] weights = new float[length * bits];
            QueryTables.Weigh(layout, query, weights);
            double[] products = new double[Count];
            for (int pass = 0; pass < 2; pass++)
            {
                var tables = new QueryTables(layout);
                tables.Set(weights);
                ushort[] sums = new ushort[Count], portable = new ushort[Count], ofBlocks = new ushort[Count];
                fixed (byte* start = codes, entries = tables.Entries, block = new byte[Count * layout.LevelBytes])
                fixed (ushort* first = sums, second = portable, third = ofBlocks)
                {
                    for (int i = 0; i < Count; i++)
                    {
                        addresses[i] = start + (i * layout.Bytes);
                    }

                    for (int i = 0; i < Count; i += CodeKernels.Group)
                    {
                        CodeKernels.Sums(entries, (0, layout.Chunks), addresses + i, first + i, default);
                        CodeKernels.Interleave(addresses + i, layout.Chunks, block);
                        CodeKernels.BlockSums(entries, (0, layout.Chunks), block, third + i);
                    }

                    for (int i = 0; i < Count; i += 16)
                    {
                        CodeKernels.Sums<Simd128, Vector128<int>>(
                            entries, (0, layout.Chunks), addresses + i, second + i, default);
                    }

                    AssertFourLanesAgree(entries, layout.Chunks, addresses, block, portable);
                }

                Assert.Equal(portable, sums);
                Assert.Equal(portable, ofBlocks);
                for (int i = 0; i < Count; i++)
                {
                    products[i] += (sums[i] * (double)tables.Unit) + tables.Constant;
                }
            }

            double[] expected =
                [.. levels.Select(code => code.Zip(query, (level, q) => (level - (layout.MaxLevel / 2.0)) * q).Sum())];
            double roundedAway = weights.Sum(Math.Abs) / 2;
            Assert.InRange(roundedAway, 0, 2e-4 * length * layout.MaxLevel);
            Assert.Equal(expected, products, (a, b) => Math.Abs(a - b) <= roundedAway + 1e-3);
        }

        byte Level(byte b) => (byte)(b & layout.MaxLevel);
    }

    [Theory]
    [InlineData(128)]
    [InlineData(384)]
    public void A_rotation_keeps_distances_and_spreads_a_single_component(int length)
    {
        float[] a = TestIndex.Normal(1, length, 1)[0], b = new float[length];
        b[5] = 1;
        double before = TestIndex.Distance(Metric.L2, a, b);
        var rotation = new Rotation(length, seed: 3);
        rotation.Apply(a);
        rotation.Apply(b);

        Assert.Equal(before, TestIndex.Distance(Metric.L2, a, b), before * 1e-5);
        Assert.InRange(b.Max(Math.Abs), 0, 5 / Math.Sqrt(length));
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    [InlineData(1000)]
    public void Finite_keys_are_handed_out_in_order_a_batch_at_a_time(int count)
    {
        float[] keys =
            [.. Enumerable.Range(0, count).Select(i => i % 7 == 3 ? float.PositiveInfinity : i / 2 * i / 2f)];
        _random.Shuffle(keys);
        var order = new KeyOrder();
        keys.CopyTo(order.Reset(count));

        Keyed[][] batches =
            [.. Enumerable.Range(0, count + 1).Select(_ => order.Take(20).ToArray()).TakeWhile(b => b.Length > 0)];

        Assert.Equal(keys.Where(float.IsFinite).Order(), batches.SelectMany(b => b).Select(k => keys[k.Position]));
        Assert.All(batches.SkipLast(1), batch => Assert.InRange(batch.Length, 20, 30));
    }

    [Theory]
    [InlineData(24)]
    [InlineData(300)]
    [InlineData(1000)]
    [InlineData(2200)]
    public void Estimates_are_unbiased_and_as_good_as_their_errors_say(int dimensions)
    {
        using var test = new TestIndex(TestIndex.Clustered(500, dimensions, 1), NoGraph);
        using var segment = Segment.Open(test.Path);
        float[] query = TestIndex.Clustered(1, dimensions, 2)[0], point = new float[segment.Space.Length];
        DistanceScale scale = segment.Space.MapQuery(query, point);
        var estimator = new Estimator(segment.Codes);
        estimator.Set(point);
        int[] nodes = [.. Enumerable.Range(0, 500).Select(segment.Attributes.NodeOfRow)];

        Estimates estimates = estimator.Estimate(nodes);

        double Truth(int row) => scale.ToSpace(TestIndex.Distance(Metric.L2, query, test.Vectors[row]));
        double[] z =
            [.. Enumerable.Range(0, 500).Select(i => (estimates.Distances[i] - Truth(i)) / estimates.Errors[i])];
        Assert.InRange(z.Average(), -0.3, 0.3);
        Assert.InRange(Math.Sqrt(z.Average(x => x * x)), 0.6, 1.3);
        float radius = estimates.Distances[0];
        Assert.Equal(
            Enumerable.Range(0, 500).Where(i => estimates.Distances[i] <= radius + (2 * estimates.Errors[i])),
            estimates.Within(radius, margin: 2).ToArray());
    }

    [Fact]
    public void The_second_stage_is_read_only_for_nodes_that_the_first_leaves_a_chance()
    {
        using var test = new TestIndex(TestIndex.Normal(2000, 300, 1), NoGraph);
        using var segment = Segment.Open(test.Path);
        float[] point = new float[segment.Space.Length];
        segment.Space.MapQuery(TestIndex.Normal(1, 300, 2)[0], point);
        var estimator = new Estimator(segment.Codes);
        estimator.Set(point);
        int[] every = [.. Enumerable.Range(0, 2000)];
        float[] whole = estimator.Estimate(every).Distances[..2000];
        int[] best = [.. every.OrderBy(node => whole[node]).Take(10)];

        ReadOnlySpan<int> nodes = every;
        Estimates refined = estimator.Refine(ref nodes, whole[best[^1]], margin: 2);

        Assert.True(estimator.HasTwoStages);
        Assert.InRange(nodes.Length, 10, 800);
        Assert.Subset(nodes.ToArray().ToHashSet(), best.ToHashSet());
        Assert.Equal(nodes.ToArray().Select(node => whole[node]), refined.Distances[..nodes.Length]);
    }

    [Theory]
    [InlineData(24, 1)]
    [InlineData(24, 1 << 20)]
    [InlineData(2200, 1 << 16)]
    public void Runs_scored_from_blocks_get_the_estimates_of_scattered_nodes_however_few_blocks_are_kept(
        int dimensions, int keptBytes)
    {
        using var test = new TestIndex(TestIndex.Clustered(501, dimensions, 1), NoGraph);
        using var segment = Segment.Open(test.Path);
        var estimator = new Estimator(segment.Codes);
        var blocks = new CodeBlocks(segment.Codes.First, keptBytes);
        CellTable cells = segment.Codes.Cells;
        NodeRun[] runs =
            [.. Enumerable.Range(0, cells.Count).Select(i => new NodeRun(i, cells.Start(i), cells.Size(i)))];
        float[] point = new float[segment.Space.Length];
        foreach (float[] query in TestIndex.Clustered(3, dimensions, 2))
        {
            _random.Shuffle(runs);
            int[] nodes = [.. runs.SelectMany(run => Enumerable.Range(run.Start, run.Count))];
            segment.Space.MapQuery(query, point);
            estimator.Set(point);
            estimator.Cells.MeasureAll();
            Estimates scattered = estimator.EstimateRoughly(nodes);
            var (distances, products) = (scattered.Distances[..501], scattered.Products[..501]);
            Array.Clear(scattered.Distances);

            Estimates ofRuns = estimator.EstimateRoughly(runs, blocks);

            Assert.Equal(distances, ofRuns.Distances[..ofRuns.Count]);
            Assert.Equal(products, ofRuns.Products[..ofRuns.Count]);
        }
    }

    [Theory]
    [InlineData(-1)]
    [InlineData(100)]
    public void A_node_that_has_no_code_is_refused_wherever_it_stands_in_a_batch(int node)
    {
        using var test = new TestIndex(TestIndex.Normal(100, 8, 1), NoGraph);
        using var segment = Segment.Open(test.Path);
        var estimator = new Estimator(segment.Codes);
        estimator.Set(new float[segment.Space.Length]);

        Assert.All(Enumerable.Range(0, 70), place => Assert.Throws<ArgumentOutOfRangeException>(() =>
            estimator.EstimateRoughly([.. Enumerable.Range(0, 70).Select(i => i == place ? node : i)])));
    }

    private static void AssertFourLanesAgree(byte* tables, int chunks, byte** codes, byte* block, ushort[] expected)
    {
        ushort[] scattered = new ushort[expected.Length], ofBlock = new ushort[expected.Length];
        fixed (ushort* first = scattered, second = ofBlock)
        {
            var upcoming = new CodeKernels.Upcoming(codes, expected.Length, chunks * CodeLayout.ChunkBytes);
            CodeKernels.Sums<FourLanes, Vector512<int>>(tables, (0, chunks), codes, first, upcoming);
            CodeKernels.Interleave<FourLanes, Vector512<int>>(codes, chunks, block);
            CodeKernels.BlockSums<FourLanes, Vector512<int>>(tables, (0, chunks), block, second);
        }

        Assert.Equal(expected, scattered);
        Assert.Equal(expected, ofBlock);
    }

    private byte[] Bytes(int length)
    {
        byte[] bytes = new byte[length];
        _random.NextBytes(bytes);
        return bytes;
    }
}
