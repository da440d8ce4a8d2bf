using Jag.Build.Cells;
using Jag.Build.Edges;
using Jag.Build.Tuning;
using Jag.Columns;
using Jag.Graph;
using Jag.Graph.Distances;
using Jag.Segments;
using Jag.Storage;
using Jag.Vectors;

namespace Jag.Build;

/// <summary>All the rows of an index, spooled in input order.</summary>
internal sealed record BuildInput(
    Schema Schema,
    VectorSpool Vectors,
    AttributeSpool Attributes,
    float LongestVector,
    string BuildId,
    IReadOnlyDictionary<string, string> Labels);

/// <summary>The stages of a build, in order. Each later one reads the sections that the earlier ones wrote.</summary>
internal static class BuildPipeline
{
    public static void Run(string path, BuildInput input, Checkpoint checkpoint, BuildRun run)
    {
        using var writer = IndexFileWriter.Create(path);
        using NodeOrder nodes = WriteRows(writer, input, checkpoint, run, out SegmentHeader header);
        header = run.Options.Grade < BuildGrade.Graph
            ? WriteRing(writer, header, nodes)
            : WriteGraph(writer, header, nodes, checkpoint, run);
        header.Write(writer);

        using (var index = new Segment(writer.Snapshot(), Calibration.None))
        {
            index.File.Preload(run.Cancellation);
            Calibrator.Run(index, run).Write(writer);
        }

        run.Report("Publishing", 0, 1);
        writer.Publish();
        run.Progress?.Report(new BuildProgress("Publishing", 1, 1));
    }

    /// <summary>Makes a small segment in private memory, of <see cref="BuildGrade.Codes"/>.</summary>
    public static Segment RunInMemory(BuildInput input, BuildRun run)
    {
        using var writer = IndexFileWriter.InMemory();
        using NodeOrder nodes = WriteRows(writer, input, checkpoint: null, run, out SegmentHeader header);
        WriteRing(writer, header, nodes).Write(writer);
        return new Segment(writer.Snapshot(), Calibration.None);
    }

    /// <summary>Orders the rows by cell, and writes their codes and attributes.</summary>
    private static NodeOrder WriteRows(
        IndexFileWriter writer, BuildInput input, Checkpoint? checkpoint, BuildRun run, out SegmentHeader header)
    {
        (int[] strays, float radius) = SpaceFitter.FindStrays(input.Vectors, input.LongestVector);
        bool hasCells = run.Options.Grade >= BuildGrade.Cells;
        Space space = SpaceFitter.Fit(input.Vectors, radius, run.Options.Seed, roughly: !hasCells);
        NodeOrder nodes = hasCells
            ? CellBuilder.Run(input.Vectors, space, checkpoint, run)
            : CellBuilder.OneCell(input.Vectors, space, run);
        CodeChoice codes;
        try
        {
            // The nodes now have their own copy of the vectors.
            input.Vectors.Dispose();
            codes = CodeChoice.For(nodes, space);
            new CodeWriter(writer, codes, run).Write(nodes, space);
            Strays.Write(writer, [.. strays.Select(row => nodes.NodeOfRow[row]).Order()]);
            input.Attributes.Write(writer, nodes.RowOfNode, nodes.NodeOfRow, run.Progress, run.Cancellation);
        }
        catch
        {
            nodes.Dispose();
            throw;
        }

        header = new SegmentHeader(input.Schema, space, nodes.Count, run.Options.Seed, codes.First)
        {
            Variant = run.Options.Variant,
            BuildId = input.BuildId,
            Labels = input.Labels,
        };
        return nodes;
    }

    /// <summary>Writes the nodes with one edge each, to the next, which is the least that a file must have.</summary>
    private static SegmentHeader WriteRing(IndexFileWriter writer, SegmentHeader header, NodeOrder nodes)
    {
        using var pages = new NodePageWriter(writer, new NodeLayout(header.Space.Format.Bytes, Degree: 1));
        for (int node = 0; node < nodes.Count; node++)
        {
            pages.Add(nodes.Vectors[node], nodes.RowOfNode[node], [nodes.Count == 1 ? -1 : (node + 1) % nodes.Count]);
        }

        return header with { Degree = 1 };
    }

    private static SegmentHeader WriteGraph(
        IndexFileWriter writer, SegmentHeader header, NodeOrder nodes, Checkpoint checkpoint, BuildRun run)
    {
        using IndexFile file = writer.Snapshot();
        using var attributes = new AttributeStore(file, header.Schema, nodes.Count);
        var codes = new CodeTable(file, header.Codes, nodes.Count);
        file.Preload(run.Cancellation);

        ScanEffort? effort =
            nodes.Count < Calibrator.MinRowsForWalks ? null : ScanEffort.Measure(nodes, header.Space, codes, run);
        BuildOptions options = run.Options.Trial ? Trial.Choose(header, nodes, attributes, run) : run.Options;
        AttributeMetric[] metrics = AttributeMetric.For(attributes.Columns);
        GraphPlan plan = BucketPlanner.Plan(metrics, nodes.Count, header.Space.Format.Bytes, options, effort);
        var graph = new GraphInput(plan, nodes, header.Space, codes, EntryNode(codes.Cells), effort);
        using (var pages = new NodeWriter(writer, graph, run.Options.Seed))
        {
            if (options.Method == BuildMethod.Insertion)
            {
                Insertion.Build(graph, pages, run);
            }
            else
            {
                new BackLinks(graph, new ForwardEdges(graph, checkpoint, run), run).WriteNodes(pages);
            }
        }

        return header with
        {
            Degree = plan.Degree,
            Entry = graph.Entry,
            NavigatedFields = [.. plan.Buckets.SelectMany(bucket => bucket.Metric?.Fields ?? []).Distinct()],
            Buckets = [.. plan.Buckets.Select(bucket => bucket.ToString())],
        };
    }

    /// <summary>The first node of the cell nearest to the middle of the data.</summary>
    private static int EntryNode(CellTable cells) =>
        cells.Count == 0 ? 0 : cells.Start(Array.IndexOf(cells.SquaredLengths, cells.SquaredLengths.Min()));
}
