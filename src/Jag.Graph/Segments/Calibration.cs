using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Jag.Storage;

namespace Jag.Segments;

/// <summary>What a scan spent to reach one recall, for one k and selectivity, on the calibration's queries.</summary>
/// <param name="Reach">How far the scan goes: the base-2 logarithm of its stop rule's budget.</param>
/// <param name="Margin">How many standard errors it takes off an estimate before it passes a node over.</param>
/// <param name="CellShare">The share of the rows that lie in the cells which it visits.</param>
[StructLayout(LayoutKind.Sequential)]
internal readonly record struct Budget(float Reach, float Margin, float CellShare)
{
    /// <summary>Enough for nearly any data: for an index too small to learn from, where it costs little.</summary>
    public static Budget Generous { get; } = new(128, 4, 1);

    public static Budget Between(in Budget low, in Budget high, float share) => new(
        float.Lerp(low.Reach, high.Reach, share),
        float.Lerp(low.Margin, high.Margin, share),
        float.Lerp(low.CellShare, high.CellShare, share));
}

/// <summary>The form of the stop rule under which budgets were found. They mean nothing under another.</summary>
/// <param name="Squarings">How often a cell's key over the radius is squared.</param>
/// <param name="LatenessWeight">What the reach would gain if the best matches were the very last to be found.</param>
internal readonly record struct StopShape(int Squarings, float LatenessWeight)
{
    public static StopShape FirstVersion => new(2, 0);

    /// <summary>
    /// With this one, blends and barred rows reach a recall at about the same reach as ordinary queries, which so need
    /// not pay for them. Powers from 8 to 12 and weights from 8 to 14 do equally well.
    /// </summary>
    public static StopShape Current => new(3, 10);
}

/// <summary>
/// A <see cref="Budget"/> for each level of selectivity, class of k and recall; and the measured walks.
/// </summary>
internal sealed class Calibration(Budget[] budgets, WalkTable walks)
{
    public const string SectionName = "calibration";

    /// <summary>Level l passes 4^-l of the rows.</summary>
    public const int MaxLevels = 16;

    public static Calibration None { get; } = new([], WalkTable.None);

    /// <summary>A search for fewer rows than the first of these looks for that many.</summary>
    public static ReadOnlySpan<int> Ks => [10, 100, 1000];

    public static ReadOnlySpan<double> Recalls =>
        [0.5, 0.7, 0.8, 0.85, 0.88, 0.9, 0.92, 0.94, 0.95, 0.96, 0.97, 0.98, 0.99, 0.995, 0.999];

    public static int BudgetsPerLevel => Ks.Length * Recalls.Length;

    public Budget[] Budgets => budgets;

    public WalkTable Walks => walks;

    public StopShape Shape { get; private init; } = StopShape.Current;

    public int Levels => budgets.Length / BudgetsPerLevel;

    public ref Budget this[int level, int kClass, int recallClass] =>
        ref budgets[(((level * Ks.Length) + kClass) * Recalls.Length) + recallClass];

    public static Calibration Read(IndexFile file)
    {
        if (file.FormatVersion > 1)
        {
            return new Calibration(ReadLevels<Budget>(file), WalkTable.Read(file));
        }

        FirstVersionBudget[] both = ReadLevels<FirstVersionBudget>(file);
        return new Calibration(
            Array.ConvertAll(both, budget => budget.Scan),
            new WalkTable([.. both.SelectMany((budget, position) => budget.Walk(position))]))
        {
            Shape = StopShape.FirstVersion,
        };
    }

    public void Write(IndexFileWriter writer)
    {
        writer.Write<Budget>(SectionName, SectionUse.Hot, budgets);
        walks.Write(writer);
    }

    /// <summary>Interpolates between the levels, ks and recalls that were measured.</summary>
    public Budget Find(double selectivity, int k, double recall)
    {
        if (Levels == 0 || recall > Recalls[^1])
        {
            return Budget.Generous;
        }

        float level = Math.Clamp(-MathF.Log2((float)selectivity) / 2, 0, Levels - 1);
        float kClass = Math.Clamp(MathF.Log10((float)k / Ks[0]), 0, Ks.Length - 1), recallClass = ClassOf(recall);
        var budget = Budget.Between(AtLevel((int)level), AtLevel((int)MathF.Ceiling(level)), level % 1);

        // Past the largest k that was measured, the work is taken to grow in proportion.
        float growth = (float)k / Ks[^1];
        return growth <= 1
            ? budget
            : new Budget(budget.Reach + MathF.Log2(growth), budget.Margin, Math.Min(1, budget.CellShare * growth));

        Budget AtLevel(int at) => Budget.Between(AtK(at, (int)kClass), AtK(at, (int)MathF.Ceiling(kClass)), kClass % 1);

        Budget AtK(int at, int kAt) => Budget.Between(
            this[at, kAt, (int)recallClass], this[at, kAt, (int)MathF.Ceiling(recallClass)], recallClass % 1);
    }

    /// <summary>The position of a recall among those measured, with a fraction if it lies between two.</summary>
    private static float ClassOf(double recall)
    {
        int above = 0;
        while (Recalls[above] < recall)
        {
            above++;
        }

        return above == 0 ? 0 : above - (float)((Recalls[above] - recall) / (Recalls[above] - Recalls[above - 1]));
    }

    private static T[] ReadLevels<T>(IndexFile file)
        where T : unmanaged
    {
        Section section = file[SectionName];
        int levelBytes = BudgetsPerLevel * Unsafe.SizeOf<T>();
        int levels = (int)Math.Min(section.LengthBytes / levelBytes, MaxLevels);
        section.RequireLength(levels * levelBytes);
        return section.Read<T>(0, levels * BudgetsPerLevel).ToArray();
    }

    /// <summary>Format version 1 keeps a walk beside each scan, with its cost as a multiple of the scan's.</summary>
    [StructLayout(LayoutKind.Sequential)]
    private readonly record struct FirstVersionBudget(Budget Scan, float SeedReach, float WalkMargin, float CostRatio)
    {
        /// <summary>The release itself took a walk only if it was this much cheaper.</summary>
        private const float MostCostRatio = 0.85f;

        private const float UsualVisits = 30;

        /// <summary>
        /// By chance, the share that passes a random filter in one walk can be this much below its own.
        /// </summary>
        private const float LeastUsualPassing = 0.8f;

        /// <summary>
        /// The walk, if it was measured. Its counters were not stored, so it is priced as that share of the
        /// scan, with the visits that make it the dearer plan where pages are on the disk.
        /// </summary>
        public WalkBudget[] Walk(int position)
        {
            (int level, int rest) = Math.DivRem(position, BudgetsPerLevel);
            (int kClass, int recallClass) = Math.DivRem(rest, Recalls.Length);
            float selectivity = MathF.Pow(4, -level);
            return !float.IsFinite(CostRatio) ? [] :
            [
                new WalkBudget(WalkBudget.AnyField, selectivity, Ks[kClass])
                {
                    SeedReach = SeedReach,
                    LeastClearance = WalkBudget.LeastWalkable,
                    Slack = Math.Max(WalkMargin, Scan.Margin),
                    Recall = (float)Recalls[recallClass],
                    LeastPassing = WalkBudget.ThinnestWalkable * selectivity * (level == 0 ? 1 : LeastUsualPassing),
                    SeedShare = Scan.CellShare * (CostRatio < MostCostRatio ? CostRatio : Math.Max(1, CostRatio)),
                    Visits = UsualVisits,
                },
            ];
        }
    }
}
