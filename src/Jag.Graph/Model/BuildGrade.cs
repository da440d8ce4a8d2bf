namespace Jag;

/// <summary>How much a build does for later searches. Only segments of a live index get less than all.</summary>
internal enum BuildGrade
{
    /// <summary>The rows are coded as one cell, so a search scores every match. It costs little to build.</summary>
    Codes,

    /// <summary>With cells and a calibration, so that a scan stops early. Both come from small samples.</summary>
    Cells,

    /// <summary>With a graph as well, and samples of the full size.</summary>
    Graph,
}
