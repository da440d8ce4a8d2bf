using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Jag.Filters;
using Jag.Storage;

namespace Jag.Segments;

/// <summary>One setting of the graph plan, and what the builder measured of it.</summary>
/// <param name="Field">Which fields the filters tested, as <see cref="FilterFields"/> tells them apart.</param>
/// <param name="Selectivity">The share of the rows that they passed.</param>
/// <param name="K">The number of hits.</param>
[StructLayout(LayoutKind.Sequential)]
internal readonly record struct WalkBudget(int Field, float Selectivity, int K)
{
    /// <summary>The filters were random, so no bucket helped them, and a real filter as wide is no harder.</summary>
    public const int AnyField = FilterFields.NotNavigated;

    /// <summary>
    /// A walk keeps its recall while this share of the least usual number of neighbours pass the filter.
    /// </summary>
    public const float ThinnestWalkable = 0.9f;

    /// <summary>A clearance that no query has while a cell is left, so that each is scanned for.</summary>
    public const float NeverClear = 1e30f;

    /// <summary>Below this clearance a walk that keeps the recall costs more than a scan.</summary>
    public const float LeastWalkable = 0.9f;

    /// <summary>The clearance of an ordinary query, for which the <see cref="Slack"/> is stored.</summary>
    private const float UsualClearance = 1.15f;

    /// <summary>Beyond this clearance a walk is about as short as it can be.</summary>
    private const float AmpleClearance = 1.3f;

    /// <summary>Several times the usual visits. A walk gets more only where the scan would cost more.</summary>
    private const int MostVisitsPerHit = 15;

    /// <summary>The scan that gives the seeds goes on until it has this many.</summary>
    public int Seeds { get; init; }

    /// <summary>It goes on to this reach too. Only format version 1 and <see cref="After"/> seed by a reach.</summary>
    public float SeedReach { get; init; }

    /// <summary>The <see cref="SlackAt"/> the usual clearance.</summary>
    public float Slack { get; init; }

    /// <summary>The recall that it can be asked for.</summary>
    public float Recall { get; init; }

    /// <summary>If a smaller share of the neighbours pass the filter, the search completes the scan too.</summary>
    public float LeastPassing { get; init; }

    /// <summary>So it does, without walking, if the seeds leave less clearance than this.</summary>
    public float LeastClearance { get; init; }

    /// <summary>And so it does if it comes to this many visits.</summary>
    public int MostVisits { get; init; } = (int)Math.Min((long)MostVisitsPerHit * K, int.MaxValue);

    /// <summary>The share of ordinary queries that complete the scan.</summary>
    public float ScannedShare { get; init; }

    /// <summary>The share of the rows that lie in the cells of the seeds.</summary>
    public float SeedShare { get; init; }

    public float Visits { get; init; }

    /// <summary>The share of the edges of those visits whose nodes were scored.</summary>
    public float ScoredShare { get; init; }

    /// <summary>Whether the <see cref="LeastClearance"/> was measured, which format version 1 did not do.</summary>
    public bool HasMeasuredClearance => Seeds > 0;

    public bool IsFinite => float.IsFinite(Selectivity + SeedReach + Slack + Recall + LeastPassing + LeastClearance
        + ScannedShare + SeedShare + Visits + ScoredShare);

    /// <summary>A whole scan and a walk besides. It is never trusted, so it finds at least as much.</summary>
    public static WalkBudget After(in Budget scan, int k) =>
        new(AnyField, 1, k) { SeedReach = scan.Reach, Slack = scan.Margin, LeastPassing = float.MaxValue };

    /// <summary>
    /// A node is visited while it is no more than this many standard errors beyond the k best. The less clearance the
    /// seeds leave, the more scattered the hits are, and the farther a walk must stray to meet them. A slack of format
    /// version 1 was learnt for all queries alike, so it is never lessened.
    /// </summary>
    public float SlackAt(float clearance)
    {
        float ample = HasMeasuredClearance ? AmpleClearance : UsualClearance;
        float ratio = UsualClearance / Math.Clamp(clearance, LeastWalkable, ample);
        return Slack * ratio * ratio * ratio * ratio;
    }

    /// <summary>The setting for more hits than were measured, whose work grows in proportion.</summary>
    public WalkBudget For(int k)
    {
        float growth = (float)k / K;
        return growth <= 1 ? this : this with
        {
            K = k,
            Seeds = (int)(Seeds * growth),
            MostVisits = (int)(MostVisits * growth),
            SeedShare = Math.Min(1, SeedShare * growth),
            Visits = Visits * growth,
        };
    }

    /// <summary>
    /// The setting on the way from a cheaper one that just reaches a recall. Misses fall geometrically.
    /// </summary>
    public WalkBudget Reaching(double recall, in WalkBudget cheaper)
    {
        float share =
            MathF.Log((1 - cheaper.Recall) / (float)(1 - recall)) / MathF.Log((1 - cheaper.Recall) / (1 - Recall));
        return share is not (> 0 and < 1) ? this : this with
        {
            Seeds = (int)float.Lerp(cheaper.Seeds, Seeds, share),
            SeedShare = float.Lerp(cheaper.SeedShare, SeedShare, share),
            Slack = float.Lerp(cheaper.Slack, Slack, share),
            SeedReach = float.Lerp(cheaper.SeedReach, SeedReach, share),
            LeastClearance = float.Lerp(cheaper.LeastClearance, LeastClearance, share),
            ScannedShare = float.Lerp(cheaper.ScannedShare, ScannedShare, share),
            Visits = cheaper.Visits * MathF.Pow(Visits / cheaper.Visits, share),
            ScoredShare = float.Lerp(cheaper.ScoredShare, ScoredShare, share),
        };
    }
}

/// <summary>The walks that the builder measured. For each kind of filter there is a curve of rising recall.</summary>
internal sealed class WalkTable(WalkBudget[] walks)
{
    public const string SectionName = "walks";

    private const int MaxWalks = 1 << 16;

    /// <summary>A walk serves filters down to this share of its own selectivity.</summary>
    private const float Narrowest = 0.85f;

    /// <summary>
    /// And up to this many times it, since a much wider filter of one field is no longer of the same kind.
    /// </summary>
    private const float Widest = 3.5f;

    // The widest filters come first.
    private readonly WalkBudget[][] _curves =
    [
        .. walks.GroupBy(walk => (walk.Field, walk.Selectivity, walk.K))
            .OrderByDescending(curve => curve.Key.Selectivity)
            .Select(curve => curve.ToArray()),
    ];

    public static WalkTable None { get; } = new([]);

    public IReadOnlyList<WalkBudget> All => walks;

    public static WalkTable Read(IndexFile file)
    {
        Section section = file[SectionName];
        int count = (int)Math.Min(section.LengthBytes / Unsafe.SizeOf<WalkBudget>(), MaxWalks);
        section.RequireLength(count * Unsafe.SizeOf<WalkBudget>());
        return new WalkTable(section.Read<WalkBudget>(0, count).ToArray());
    }

    public void Write(IndexFileWriter writer) => writer.Write<WalkBudget>(SectionName, SectionUse.Hot, walks);

    /// <summary>The setting that reaches a recall, from the widest of a field's curves that serves a filter.</summary>
    public WalkBudget? Find(int field, double selectivity, int k, double recall)
    {
        foreach (WalkBudget[] curve in _curves)
        {
            ref readonly WalkBudget kind = ref curve[0];
            if (kind.Field == field && selectivity / kind.Selectivity is >= Narrowest and <= Widest
                && kind.K == NearestMeasured(k))
            {
                return Reaching(curve, recall)?.For(k);
            }
        }

        return null;
    }

    private static int NearestMeasured(int k) =>
        Calibration.Ks[Math.Clamp((int)Math.Round(Math.Log10((double)k / Calibration.Ks[0])), 0, 2)];

    private static WalkBudget? Reaching(WalkBudget[] curve, double recall)
    {
        for (int i = 0; i < curve.Length; i++)
        {
            if (curve[i].Recall >= (float)recall)
            {
                return i == 0 ? curve[i] : curve[i].Reaching(recall, curve[i - 1]);
            }
        }

        return null;
    }
}
