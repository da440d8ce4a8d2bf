using Jag.Build.Tuning;

namespace Jag.Live.Merging;

/// <summary>What the policy knows of a segment.</summary>
/// <param name="Live">Its live rows.</param>
/// <param name="Dead">Its dead rows.</param>
/// <param name="Grade">How much its build did.</param>
/// <param name="IsTaken">Whether a merge that is running has it.</param>
internal readonly record struct SegmentFacts(
    long Live, long Dead = 0, BuildGrade Grade = default, bool IsTaken = false);

/// <summary>Neighbouring segments that should become one.</summary>
internal readonly record struct MergePlan(int Start, int Count, BuildGrade Grade);

/// <summary>
/// Chooses the next merge. It is a pure function. A segment is merged with all that are newer once they have grown
/// large beside it, or once much of it is dead. A search pays for each segment, so even under a heavy load that
/// comes soon, with a light build. At rest it comes sooner still, so that nearly all rows are in the first segment.
/// </summary>
internal static class MergePolicy
{
    /// <summary>At this many segments the writer waits. The policy always has a merge for so many.</summary>
    public const int MaxSegments = 16;

    /// <summary>
    /// How large the newer segments must be, together, as a multiple of the older one. A search's time grows about as
    /// the root of a segment's rows, so even a sixteenth of them adds a quarter to it.
    /// </summary>
    private const double GrowthUnderLoad = 1.0 / 4, GrowthAtRest = 1.0 / 16;

    /// <summary>
    /// The share of a segment's rows that may be dead. With many more, a search without a filter could no longer take
    /// the walks that were calibrated for it.
    /// </summary>
    private const double DeadUnderLoad = 0.5, DeadAtRest = 0.125;

    /// <summary>A rebuild with a graph starts at once from up to this many segments.</summary>
    private const int MostRebuilt = 3;

    /// <summary>
    /// To score so few rows costs a search no more than to choose among their cells would. They get none, so they are
    /// quick to build, and at rest segments with so few rows between them are always merged.
    /// </summary>
    private const int SmallRows = 4_096;

    /// <param name="segments">From the oldest to the newest.</param>
    /// <param name="atRest">Whether writes are few enough to leave time for merges.</param>
    /// <param name="maxRows">The most live rows that the merge may have.</param>
    public static MergePlan? Next(IReadOnlyList<SegmentFacts> segments, bool atRest, long maxRows)
    {
        var plan = First(segments, from: 0, atRest, maxRows);

        // A graph takes long, and meanwhile searches meet all of its inputs. So many of them are first made few.
        return plan is { Grade: BuildGrade.Graph, Count: > MostRebuilt }
            ? First(segments, from: 1, atRest: false, maxRows) ?? plan
            : plan;
    }

    /// <summary>How many of the newest segments a flush takes in, as they would be merged at rest anyway.</summary>
    public static int JoinedByFlush(IReadOnlyList<SegmentFacts> segments, long logRows, long maxRows)
    {
        long rows = logRows;
        int count = 0;
        foreach (var segment in segments.Reverse())
        {
            if (segment.IsTaken || rows < GrowthAtRest * segment.Live || rows + segment.Live > maxRows)
            {
                break;
            }

            rows += segment.Live;
            count++;
        }

        return count;
    }

    /// <summary>A graph is for a first segment that will last, and is large enough for walks.</summary>
    public static BuildGrade GradeFor(long rows, bool isBase) => rows switch
    {
        <= SmallRows => BuildGrade.Codes,
        >= Calibrator.MinRowsForWalks when isBase => BuildGrade.Graph,
        _ => BuildGrade.Cells,
    };

    private static MergePlan? First(IReadOnlyList<SegmentFacts> segments, int from, bool atRest, long maxRows)
    {
        double growth = atRest ? GrowthAtRest : GrowthUnderLoad;
        double deadShare = atRest ? DeadAtRest : DeadUnderLoad;
        for (int start = from; start < segments.Count; start++)
        {
            var first = segments[start];
            var run = segments.Skip(start).TakeWhile(segment => !segment.IsTaken).ToList();
            if (run.Count > 0 && first.Live == 0)
            {
                return new MergePlan(start, 1, BuildGrade.Codes);
            }

            long rows = run.Sum(segment => segment.Live);
            var grade = GradeFor(rows, isBase: atRest && start == 0);
            bool isSmall = atRest && rows <= SmallRows;
            bool isOutgrown = run.Count > 1 && (isSmall || rows - first.Live >= growth * first.Live);
            bool isWorn = first.Dead > deadShare * (first.Live + first.Dead);
            if (run.Count > 0 && rows <= maxRows && (isOutgrown || isWorn || (atRest && first.Grade < grade)))
            {
                return new MergePlan(start, run.Count, grade);
            }
        }

        return null;
    }
}
