namespace Jag.Build.Tuning;

/// <summary>
/// The shares of what a recall may lose that the calibration's queries are allowed to. The rest is left for chance,
/// and for real queries, which are seldom quite as easy.
/// </summary>
internal static class Allowance
{
    /// <summary>For the nodes that were scored and not read. That loss is the cheapest to avoid.</summary>
    public const double ForMargin = 0.1;

    /// <summary>
    /// Vectors this long come from a model, and are often searched with another kind of input than they were made of.
    /// Short queries against long texts lose nearly twice what the rows themselves do.
    /// </summary>
    private const int LeastModelDimensions = 192;

    /// <summary>
    /// For the nodes in cells that a scan left. Rows get less than the harder kinds, as they stand for real queries.
    /// </summary>
    public static double ForScan(ProbeKind kind, int dimensions) =>
        kind != ProbeKind.Row ? 0.65 : dimensions < LeastModelDimensions ? 0.52 : 0.33;

    /// <summary>For the nodes that a walk did not meet. There real queries lose little more than rows.</summary>
    public static double ForWalk(ProbeKind kind) => kind == ProbeKind.Row ? 0.5 : 0.7;
}
