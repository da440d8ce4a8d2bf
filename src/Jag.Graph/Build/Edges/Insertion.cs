using Jag.Graph;
using Jag.Primitives;
using Jag.Storage;

namespace Jag.Build.Edges;

/// <summary>
/// Builds the graph by the paper's Insert, in batches (Manohar et al., ParlayANN, 2024): the points of a batch search
/// a frozen graph, and then their reverse edges are added, so the result does not depend on the threads.
/// </summary>
internal static class Insertion
{
    private const int MaxBatch = 4096;

    public static void Build(GraphInput input, NodeWriter pages, BuildRun run)
    {
        int count = input.Nodes.Count;
        using var graph =
            new GrowingGraph(run.Folder, count, input.Space.Length, input.Plan.Degree - input.Plan.Shortcuts);
        run.ForRange(run.Workers(() => new float[graph.Length]), 0, count, (point, node) =>
        {
            input.Space.MapRow(input.Nodes.Vectors[node], point);
            graph.SetPoint(node, point);
        });

        using var order = ScratchArray<int>.Create(run.Folder, count);
        for (int node = 0; node < count; node++)
        {
            order[node] = (input.Entry + node) % count;
        }

        new SplitMix((uint)run.Options.Seed).Shuffle(order.Span[Math.Min(1, count)..]);
        Insert[] workers = run.Workers(() => new Insert(input.Plan, graph, input.Entry));
        for (int done = 1, batch; done < count; done += batch)
        {
            batch = Math.Min(Math.Clamp(done / 16, 1, MaxBatch), count - done);
            int[] points = order.Slice(done, batch).ToArray();
            run.ForEach(workers, batch, (worker, i) => worker.LinkOut(points[i]));

            var reverse = points
                .SelectMany(point => graph.Neighbours(point).ToArray(), (point, neighbour) => (point, neighbour))
                .GroupBy(edge => edge.neighbour, edge => edge.point)
                .ToArray();
            run.ForEach(workers, reverse.Length, (worker, i) => worker.LinkBack(reverse[i].Key, reverse[i]));
            run.Report("Inserting rows", done + batch, count);
        }

        for (int node = 0; node < count; node++)
        {
            foreach (int neighbour in graph.Neighbours(node))
            {
                pages.Link(neighbour);
            }

            pages.EndNode();
        }
    }
}
