using Jag.Bench.Data;
using Jag.Bench.Measuring;

namespace Jag.Bench.Paper.Baselines;

/// <summary>Walks a graph built on just one filter's matches: the ceiling for a filter-specific index.</summary>
/// <param name="graph">A vector-only graph of the matching rows.</param>
/// <param name="sourceRows">For each of its rows, the row in the whole data set.</param>
internal sealed class MatchingRowsWalk(GraphFile graph, int[] sourceRows)
    : ExactWalk(Methods.MatchingRows, graph, graph.Count)
{
    protected override Func<Answer> Prepare(Request request, double setting) => () =>
    {
        Begin(request, hitRows: null);
        WalkByVectors((int)setting);
        var answer = Finish();
        return answer with { Rows = Array.ConvertAll(answer.Rows, row => (long)sourceRows[row]) };
    };
}
