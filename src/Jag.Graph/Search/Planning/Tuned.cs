namespace Jag.Search.Planning;

/// <summary>The numbers of a search that were found by measuring, and that the calibration does not learn.</summary>
internal static class Tuned
{
    /// <summary>A scan scores at least this many matches for each hit, whatever the calibration says.</summary>
    public const int MatchesPerHit = 8;

    /// <summary>
    /// Reading a few nodes at once wastes a read or two, and lets the disk work on them side by side.
    /// </summary>
    public const int ReadBatch = 8;

    /// <summary>A walk's batches are smaller, since each visit changes which nodes are best.</summary>
    public const int WalkBatch = 4;

    /// <summary>The share of the average number of matches that the cells of a walk's seeds must have.</summary>
    public const double ThinnestSeeds = 0.7;

    /// <summary>
    /// A search with a maximum distance looks for this many times more hits each time that it is full.
    /// </summary>
    public const int WideningWithin = 8;

    /// <summary>
    /// A search starts again if its k-th exact distance is this many standard errors beyond its k-th estimate. The beam
    /// holds nodes for a little less, and chance alone seldom makes it half as much.
    /// </summary>
    public const float MostBias = 1.3f;

    /// <summary>So many vectors at the k-th distance mean data on a coarse grid, where more ties lie unread.</summary>
    public const int TiesWorthSettling = 4;

    /// <summary>
    /// The margin, in standard errors, with which ties are settled: next to no estimate is that far off.
    /// </summary>
    public const float TieMargin = 5;

    /// <summary>The recall whose reach is used to settle ties: the highest that is calibrated.</summary>
    public const double TieRecall = 0.999;

    /// <summary>Of no more matches than this a scan would read half anyway, so all are read.</summary>
    public static long FewEnoughToRead(int k) => (2L * k) + 12;

    /// <summary>
    /// The beam of the paper's unseeded walk. For ten hits it is 90, amid those that the paper measures.
    /// </summary>
    public static int EntryBeam(int k) => (2 * k) + 70;

    /// <summary>No walk comes near this many visits, unless it meets thousands of copies of one row.</summary>
    public static long MostVisits(int k) => 1_000 + (20L * k);

    /// <summary>
    /// A walk is trusted once it has found this many of the hits expected beyond its seeds. A few may come by chance.
    /// </summary>
    public static float EnoughFound(float expected) => (0.8f * expected) + 2;

    /// <summary>The hits that a search may expect to lie in the cells that it leaves: what the recall allows.</summary>
    public static float MissesLeft(int k, double recall) => (float)(k * (1 - recall) * 0.8);

    /// <summary>
    /// The recall of k hits at which the best few of them have the recall that was asked. The chance of missing a hit
    /// grows about as the root of its rank.
    /// </summary>
    public static double RecallForBest(int few, int k, double recall) =>
        few >= k ? recall : 1 - ((1 - recall) * Math.Sqrt((double)k / few));

    /// <summary>A search that reads more nodes than this has its hits in a crowd of rows about as near.</summary>
    public static long CrowdedReads(int k) => 100 + (10L * k);

    /// <summary>
    /// The recall to aim at when all k hits are about as far as the last, which is the one that is missed most.
    /// </summary>
    public static double RecallAtTheEdge(double recall) => 1 - ((1 - recall) / 2);

    /// <summary>A margin that needs no learning: fewer normal errors exceed it than the recall may lose.</summary>
    public static float UnlearntMargin(double recall) => (float)Math.Min(Math.Sqrt(-1.5 * Math.Log(1 - recall)), 4);

    /// <summary>However many rows tie, some k of them are a right answer, so a search ends after this many.</summary>
    public static long MostTies(int k) => Math.Max(16_384, 8L * k);
}
