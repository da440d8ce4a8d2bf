namespace Jag.Build.Tuning;

/// <summary>
/// The shares of what a recall may lose that the calibration's queries are allowed to. The rest is left for chance.
/// Rows get less than the harder kinds, as they stand for real queries, which are seldom quite as easy.
/// </summary>
internal readonly record struct Allowance(int Dimensions)
{
    /// <summary>For the nodes that were scored and not read. That loss is the cheapest to avoid.</summary>
    public const double ForMargin = 0.1;

    /// <summary>
    /// Vectors this long come from a model, and are often searched with another kind of input than they were made of.
    /// Short queries against long texts lose two to three times what the rows themselves do.
    /// </summary>
    private const int LeastModelDimensions = 192;

    private bool IsFromModel => Dimensions >= LeastModelDimensions;

    /// <summary>For the nodes in cells that a scan left.</summary>
    public double ForScan(ProbeKind kind) => kind != ProbeKind.Row ? 0.65 : IsFromModel ? 0.28 : 0.52;

    /// <summary>
    /// For the nodes that a walk did not meet. Among a model's vectors a walk that misses loses many hits at once, so
    /// every kind needs more room for chance.
    /// </summary>
    public double ForWalk(ProbeKind kind) =>
        kind == ProbeKind.Row ? (IsFromModel ? 0.5 : 0.62) : (IsFromModel ? 0.62 : 0.7);
}
