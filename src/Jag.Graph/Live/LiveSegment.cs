using Jag.Primitives;
using Jag.Segments;
using Jag.Snapshots;

namespace Jag.Live;

/// <summary>A segment of a live index, with the nodes that have died since it was built.</summary>
/// <param name="Number">The number of its file; 0 if it is in memory.</param>
/// <param name="Shared">The open segment. Its rows' numbers ascend.</param>
/// <param name="EndRow">Its rows' numbers are below this, and those of the next segment are not.</param>
/// <param name="Dead">Its dead nodes.</param>
internal sealed record LiveSegment(long Number, SharedSegment Shared, long EndRow, DeadNodes Dead)
{
    public Segment Segment => Shared.Segment;

    /// <summary>Null unless this writer built the segment.</summary>
    public IdSieve? Ids { get; init; }

    public int LiveRows => Segment.Count - Dead.Count;

    public BuildGrade Grade => Segment.Header.HasGraph ? BuildGrade.Graph
        : Segment.Calibration.Levels > 0 ? BuildGrade.Cells
        : BuildGrade.Codes;

    /// <summary>A segment file, which is never empty.</summary>
    public static LiveSegment OfFile(long number, SharedSegment shared) =>
        new(number, shared, shared.Segment.Attributes.SourceRow(shared.Segment.Count - 1) + 1, DeadNodes.None);

    /// <summary>Kills rows in the segments that hold them. A row that none holds is passed over.</summary>
    public static LiveSegment[] Kill(IReadOnlyList<LiveSegment> segments, IEnumerable<long> rows)
    {
        LiveSegment[] result = [.. segments];
        long[] ends = Array.ConvertAll(result, segment => segment.EndRow);
        foreach (var held in rows.GroupBy(PlaceOf))
        {
            if (held.Key < result.Length && result[held.Key] is var segment)
            {
                var nodes = held.Select(segment.NodeOf).Where(node => node >= 0);
                result[held.Key] = segment with { Dead = segment.Dead.With(nodes) };
            }
        }

        return result;

        int PlaceOf(long row)
        {
            int found = Array.BinarySearch(ends, row);
            return found >= 0 ? found + 1 : ~found;
        }
    }

    public long RowOf(int node) => Segment.Attributes.SourceRow(Segment.Attributes.RowOfNode(node));

    /// <summary>The node of a row, dead or not; or -1.</summary>
    private int NodeOf(long row)
    {
        var rows = Segment.Attributes.Columns.Rows;
        int last = rows.FirstAfter(row) - 1;
        return last >= 0 && rows.SourceRow(last) == row ? rows.NodeOfRow(last) : -1;
    }
}
