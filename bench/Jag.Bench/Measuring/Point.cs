using Jag.Bench.Data;

namespace Jag.Bench.Measuring;

/// <summary>One engine at one setting on one band: a line of a results file.</summary>
internal sealed record Point(string Band, string Engine, double Setting)
{
    public string DataSet { get; init; } = "";

    public string Experiment { get; init; } = "";

    public double Selectivity { get; init; }

    public double Recall { get; init; }

    public double Qps { get; init; }

    /// <summary>How many queries were timed.</summary>
    public int Queries { get; init; }

    /// <summary>The mean number of vector distances, exact or from codes; 0 where the engine does not tell.</summary>
    public double Distances { get; init; }

    /// <summary>The mean number of nodes whose edges were followed.</summary>
    public double Expanded { get; init; }

    /// <summary>The share of the searches that a walk along a Jag graph answered.</summary>
    public double Walked { get; init; }

    public static Point Measure(Engine engine, Band band, double setting, Budget budget)
    {
        var (answers, seconds) = engine.Run(band, setting, budget);
        return new Point(band.Name, engine.Name, setting)
        {
            Selectivity = Math.Round(band.Selectivity, 7),
            Recall = Math.Round(band.Recall(answers.Select(answer => answer.Rows)), 4),
            Qps = Math.Round(answers.Count / seconds, 2),
            Queries = answers.Count,
            Distances = Math.Round(answers.Average(answer => answer.Distances), 1),
            Expanded = Math.Round(answers.Average(answer => answer.Expanded), 1),
            Walked = Math.Round(answers.Average(answer => answer.Walked ? 1 : 0), 3),
        };
    }
}
