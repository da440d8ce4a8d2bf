using Jag.Live.Merging;

namespace Jag.Graph.Tests.Live;

public sealed class MergePolicyTests
{
    private static readonly SegmentFacts Base = new(1_000_000, Grade: BuildGrade.Graph);

    [Fact]
    public void At_rest_a_few_new_rows_leave_the_base_alone_and_many_rebuild_it()
    {
        Assert.Null(Next(atRest: true, Base, Scanned(50_000), new(300)));
        Assert.Equal(new MergePlan(1, 2, BuildGrade.Cells), Next(atRest: true, Base, Scanned(50_000), new(9_000)));
        Assert.Equal(new MergePlan(0, 2, BuildGrade.Graph), Next(atRest: true, Base, new(500_000)));
        Assert.Null(Next(atRest: false, Base, new(200_000)));
        Assert.Equal(new MergePlan(0, 2, BuildGrade.Cells), Next(atRest: false, Base, new(500_000)));
    }

    [Fact]
    public void Dead_rows_and_a_missing_graph_call_for_a_rebuild()
    {
        Assert.Equal(new MergePlan(0, 1, BuildGrade.Graph), Next(atRest: true, Base with { Dead = 500_000 }));
        Assert.Equal(new MergePlan(0, 1, BuildGrade.Graph), Next(atRest: true, Scanned(1_000_000)));
        Assert.Equal(new MergePlan(1, 1, BuildGrade.Codes), Next(atRest: false, Base, new(0, Dead: 9), new(5)));
        Assert.Null(Next(atRest: true, Base with { Dead = 10_000 }));
    }

    [Fact]
    public void At_rest_only_a_small_segment_has_no_cells_and_a_small_index_no_graph()
    {
        Assert.Equal(new MergePlan(1, 1, BuildGrade.Cells), Next(atRest: true, Base, new(8_192)));
        Assert.Equal(new MergePlan(1, 2, BuildGrade.Codes), Next(atRest: true, Base, new(3_000), new(1)));
        Assert.Null(Next(atRest: true, Scanned(39_000)));
    }

    [Fact]
    public void A_flush_takes_in_the_newest_segments_that_are_free_and_not_too_large()
    {
        SegmentFacts[] segments = [Base, Scanned(40_000), Scanned(8_000)];

        Assert.Equal(2, MergePolicy.JoinedByFlush(segments, logRows: 7_000, maxRows: long.MaxValue));
        Assert.Equal(1, MergePolicy.JoinedByFlush(segments, logRows: 7_000, maxRows: 50_000));
        Assert.Equal(0, MergePolicy.JoinedByFlush(segments, logRows: 400, maxRows: long.MaxValue));
        Assert.Equal(0, MergePolicy.JoinedByFlush([new(10), new(10, IsTaken: true)], logRows: 500, maxRows: 5_000));
    }

    [Fact]
    public void Many_new_segments_are_joined_before_the_base_is_rebuilt()
    {
        SegmentFacts many = Scanned(32_000), log = new(8_000);

        Assert.Equal(new MergePlan(1, 4, BuildGrade.Cells), Next(atRest: true, Base, many, many, log, log));
        Assert.Equal(
            new MergePlan(0, 4, BuildGrade.Graph),
            Next(atRest: true, Base, Scanned(200_000), many, new(5_000)));
    }

    [Fact]
    public void A_merge_takes_no_segment_that_another_has_and_no_more_rows_than_it_may()
    {
        SegmentFacts[] segments = [new(9_000, IsTaken: true), new(9_000), new(2_000), new(2_000)];

        Assert.Equal(new MergePlan(1, 3, BuildGrade.Cells), Next(atRest: true, segments));
        Assert.Equal(new MergePlan(2, 2, BuildGrade.Codes), MergePolicy.Next(segments, atRest: true, maxRows: 5_000));
    }

    [Fact]
    public void A_load_of_a_billion_rows_keeps_few_segments_and_builds_each_row_a_bounded_number_of_times()
    {
        const int Flushes = 12_500, FlushRows = 80_000;
        List<SegmentFacts> segments = [];
        long built = 0;
        for (int flush = 0; flush < Flushes; flush++)
        {
            segments.Add(new SegmentFacts(FlushRows));
            while (MergePolicy.Next(segments, atRest: false, long.MaxValue) is var (start, count, _))
            {
                var merged = new SegmentFacts(segments.GetRange(start, count).Sum(segment => segment.Live));
                segments.RemoveRange(start, count);
                segments.Insert(start, merged);
                built += merged.Live;
            }

            Assert.InRange(segments.Count, 1, 7);
        }

        // Such a build costs about a seventh of one with a graph.
        Assert.InRange((double)built / Flushes / FlushRows, 1, 20);
    }

    private static SegmentFacts Scanned(long rows) => new(rows, Grade: BuildGrade.Cells);

    private static MergePlan? Next(bool atRest, params SegmentFacts[] segments) =>
        MergePolicy.Next(segments, atRest, long.MaxValue);
}
