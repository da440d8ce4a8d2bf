using Jag.Bench.Data;
using Jag.Bench.Measuring;

namespace Jag.Bench.Paper.Baselines;

/// <summary>Walks a vector-only graph blind to the filter, and keeps the matches among all that it scored.</summary>
internal sealed class PostFilter(GraphFile graph) : ExactWalk(Methods.PostFiltering, graph, graph.Count)
{
    protected override Func<Answer> Prepare(Request request, double setting)
    {
        request.Allowed?.Warm();
        return () =>
        {
            Begin(request, request.Allowed);
            WalkByVectors((int)setting);
            return Finish();
        };
    }
}
