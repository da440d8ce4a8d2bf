using Jag.Tools.Evaluation;
using Jag.Tools.Queries;
using Jag.Tools.Tests.Support;

namespace Jag.Tools.Tests.Evaluation;

/// <summary>Puts before the judge the wrong answers that a faulty engine might give.</summary>
[Collection(nameof(LineIndex))]
public sealed class RecallJudgeTests(LineIndex line)
{
    [Theory]
    [InlineData(new[] { 500, 498 }, 1)]
    [InlineData(new[] { 500, 502 }, 1)]
    [InlineData(new[] { 500, 499 }, 0.5)] // Near, but it fails the filter.
    [InlineData(new[] { 500, 500 }, 0.5)]
    [InlineData(new[] { 500, 504 }, 0.5)]
    [InlineData(new[] { 500 }, 0.5)]
    public void Only_distinct_near_hits_that_pass_the_filter_count(int[] rows, double recall)
    {
        using var index = JagIndex.Open(line.Path);
        var noParameters = new Dictionary<string, FieldValue>();
        var searcher = new Searcher(index, new() { [0] = [500, 0] }, noParameters, K: 2, new(), CancellationToken.None);
        var question = new Question(new Request(0, "even", "here"), new Answer([500, 498], [0, 4], IsComplete: false));
        Hit[] hits = [.. rows.Select(n => new Hit { Row = n, Id = $"p{n}", Distance = (n - 500) * (n - 500) })];

        var counted = new RecallJudge(searcher).Recall(new Band("w", "b", [question]), [new(hits, default)]);

        Assert.Equal(recall, counted);
    }
}
