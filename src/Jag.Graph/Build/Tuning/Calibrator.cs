using Jag.Segments;

namespace Jag.Build.Tuning;

/// <summary>
/// Learns, on queries made from the index's own rows, what each plan must spend to reach each recall.
/// </summary>
internal static class Calibrator
{
    /// <summary>In a smaller index a scan touches so few codes that no walk could beat it.</summary>
    public const int MinRowsForWalks = 40_000;

    public const string Stage = "Calibrating";

    /// <summary>A smaller index is scanned whole.</summary>
    private const int MinRows = 2048;

    /// <summary>The narrowest level still passes this many rows.</summary>
    private const int FewestMatches = 32;

    public static Calibration Run(Segment index, BuildRun run)
    {
        if (index.Count < MinRows || run.Options.Grade < BuildGrade.Cells)
        {
            return Calibration.None;
        }

        Rehearsal[] workers = run.Workers(() => new Rehearsal(index, run.Cancellation));
        try
        {
            int levels = 1 + (int.Log2(index.Count / FewestMatches) / 2);
            Probe[] probes = Probes.Draw(index, workers, run);
            var scans = new ScanCalibrator(index, probes, workers, run);
            Calibration calibration = scans.Run(levels);
            return index.Count >= MinRowsForWalks && index.Header.HasGraph
                ? new Calibration(
                    calibration.Budgets,
                    new WalkCalibrator(index, calibration, probes, workers, run).Run(scans.WideQuestions))
                : calibration;
        }
        finally
        {
            Array.ForEach(workers, worker => worker.Dispose());
        }
    }
}
