using Jag.Bench.Measuring;
using Jag.Bench.Reporting;
using static Jag.Bench.Reporting.Markdown;

namespace Jag.Bench.Paper;

/// <summary>Writes the tables and charts of the paper's experiments.</summary>
internal sealed class PaperReport(List<Point> points, List<BuildTime> builds, Folders folders)
{
    public const double Recall = 0.95;

    private const string NotRun = "Not measured.\n";
    private const double LeastQps = 1000;

    /// <summary>An unseeded figure is marked when a scan answered more of its queries than this leaves.</summary>
    private const double LeastWalked = 0.95;

    private static readonly Chart SpeedChart = new("queries a second", point => point.Qps, LeastRecall: 0.5);
    private static readonly Chart WorkChart = new("distances a query", point => point.Distances, LeastRecall: 0.5);

    private readonly ILookup<string, Point> _byExperiment = points.ToLookup(point => point.Experiment);

    public void Write()
    {
        var page = folders.Page("paper");
        foreach (var name in (string[])["filters", "selectivity", "correlation", "ceiling", "scaling"])
        {
            Fill(page, name, ByMethod(name, curve => AtRecall(curve, point => point.Qps)));
            Draw(SpeedChart, name, $"paper-{name}.png");
        }

        foreach (var name in (string[])["filters", "ceiling", "scaling"])
        {
            Fill(page, $"{name} distances", ByMethod(name, curve => AtRecall(curve, point => point.Distances)));
        }

        Draw(WorkChart, "filters", "paper-filters-distances.png");
        Fill(page, "selectivity recall", ByMethod("selectivity", RecallWhileFast));
        Fill(page, "post-filtering", AgainstPostFiltering());
        Fill(page, "range-edges", ByEdges("range-edges"));
        Fill(page, "subset-edges", ByEdges("subset-edges"));
        Fill(page, "builds", Builds());
        Fill(page, "claims", new Claims(_byExperiment).Table());
    }

    private static string Title(Point point) => $"{point.DataSet}: {point.Band}";

    private static string AtRecall(IEnumerable<Point> curve, Func<Point, double> cost)
    {
        if (curve.At(Recall, cost) is not { } value)
        {
            return $"recall {Math.Floor(curve.Max(point => point.Recall) * 100) / 100:0.00}";
        }

        var reached = curve.First(point => point.Recall >= Recall);
        return Figure(value) + (reached is { Engine: Methods.Unseeded, Walked: < LeastWalked } ? " †" : "");
    }

    private static string RecallWhileFast(IEnumerable<Point> curve) =>
        curve.Where(point => point.Qps >= LeastQps).MaxBy(point => point.Recall) is { } best
            ? $"{best.Recall:0.00}"
            : Nothing;

    /// <summary>A row for each band, and a column for each method.</summary>
    private string ByMethod(string experiment, Func<IEnumerable<Point>, string> cell)
    {
        var all = _byExperiment[experiment];
        if (!all.Any())
        {
            return NotRun;
        }

        string[] methods = [.. Methods.All.Intersect(all.Select(point => point.Engine))];
        return Table(
            ["Data and filter", "Matching", .. methods],
            all.GroupBy(Title).Select(band => (string[])
            [
                band.Key,
                Percent(band.First().Selectivity),
                .. methods.Select(method => cell(band.Where(point => point.Engine == method))),
            ]));
    }

    /// <summary>A row for each graph, and a column for each band.</summary>
    private string ByEdges(string experiment)
    {
        var all = _byExperiment[experiment];
        return !all.Any() ? NotRun : Table(
            ["Edges", .. all.Select(point => point.Band).Distinct()],
            all.GroupBy(point => point.Engine).Select(graph => graph
                .GroupBy(point => point.Band)
                .Select(curve => AtRecall(curve, point => point.Expanded))
                .Prepend(graph.Key)));
    }

    private string AgainstPostFiltering()
    {
        var methods = _byExperiment["post-filtering"].GroupBy(point => point.Engine).ToDictionary(
            method => method.Key,
            method => method.GroupBy(point => point.Band).ToDictionary(
                curve => curve.Key,
                curve => curve.At(Experiments.WorkloadRecall, point => point.Qps) ?? 0));
        return methods.Count == 0 ? NotRun : Table(
            ["Method", "One beam", "Lead", "A beam for each band", "Lead"],
            methods.Select(method => (string[])
            [
                method.Key,
                Figure(OneBeam(method.Value)),
                Ratio(OneBeam(method.Value) / OneBeam(methods[Methods.PostFiltering])),
                Figure(BeamForEachBand(method.Value)),
                Ratio(BeamForEachBand(method.Value) / BeamForEachBand(methods[Methods.PostFiltering])),
            ]));

        static double OneBeam(Dictionary<string, double> qps) => qps[Experiments.WholeRange];

        static double BeamForEachBand(Dictionary<string, double> qps) =>
            1 / qps.Where(band => band.Key != Experiments.WholeRange).Average(band => 1 / band.Value);
    }

    private string Builds()
    {
        var shown = builds.OrderBy(build => build.DataSet).ThenBy(build => build.Rows)
            .GroupBy(build => (build.DataSet, build.Rows))
            .SelectMany(corpus => corpus
                .Where(build => build.Edges == Recipe.VectorOnly.Edges || build.Edges.Contains(','))
                .OrderBy(build => build.Edges != Recipe.VectorOnly.Edges));
        return Table(
            ["Data", "Attribute", "Edges", "Rows", "Processor seconds"],
            shown.Select(build => (string[])
                [build.DataSet, build.Attribute, build.Edges, $"{build.Rows:N0}", $"{build.ProcessorSeconds:0.0}"]),
            textColumns: 3);
    }

    private void Draw(Chart chart, string experiment, string file) =>
        chart.Save(folders.Result(file), _byExperiment[experiment].GroupBy(Title), Methods.All, columns: 3);
}
