using Jag.Bench.Data;
using Jag.Bench.Measuring;
using Jag.Bench.Paper.Baselines;

namespace Jag.Bench.Paper;

/// <summary>The paper's experiments. Each gives a curve for each of its methods and bands.</summary>
internal sealed class Experiments
{
    public const double WorkloadRecall = 0.9;
    public const string WholeRange = "range";
    public const int AblationBeam = 640;

    private const int CeilingQueries = 200;

    /// <summary>The paper's plots also end at 50 queries a second.</summary>
    private static readonly Sweep Usual = new(Timed(0.25, leastQueries: 40), EnoughRecall: 0.99, LeastQps: 50);

    /// <summary>For post-filtering, which scores much of the graph before it finds the narrowest ranges.</summary>
    private static readonly Sweep Patient = new(Timed(0.25, leastQueries: 6), WorkloadRecall, LeastQps: 0);

    private static readonly Sweep Counted = new(Timed(0, leastQueries: 100), EnoughRecall: 0.95, LeastQps: 0);

    private readonly HashSet<(string Engine, VectorType Type)> _compiled = [];
    private readonly Corpus _photos;
    private readonly Corpus _sample;
    private readonly Corpus _smallSample;
    private readonly Corpus _packages;

    public Experiments(DataSet photos, DataSet packages, int sampleRows)
    {
        _photos = new Corpus(photos, int.MaxValue, BuildTimes);
        _sample = new Corpus(photos, sampleRows, BuildTimes);
        _smallSample = new Corpus(photos, sampleRows / 10, BuildTimes);
        _packages = new Corpus(packages, int.MaxValue, BuildTimes);
    }

    public static IReadOnlyDictionary<string, Func<Experiments, IEnumerable<Point>>> ByName { get; } =
        new OrderedDictionary<string, Func<Experiments, IEnumerable<Point>>>
        {
            ["filters"] = experiments => experiments.FilterKinds(),
            ["selectivity"] = experiments => experiments.Selectivity(),
            ["post-filtering"] = experiments => experiments.AgainstPostFiltering(),
            ["ceiling"] = experiments => experiments.Ceiling(),
            ["correlation"] = experiments => experiments.Correlation(),
            ["scaling"] = experiments => experiments.Scaling(),
            ["range-edges"] = experiments => experiments.RangeEdges(),
            ["subset-edges"] = experiments => experiments.SubsetEdges(),
        };

    /// <summary>Of every index that the experiments so far have used.</summary>
    public List<BuildTime> BuildTimes { get; } = [];

    public static Recipe Price => Recipe.Merged("price");

    public static Recipe PriceByWeights => Recipe.Weights("price", 0, 10, 1000);

    private static Budget Timed(double seconds, int leastQueries) =>
        new(seconds, leastQueries) { Clock = ThreadClock.Seconds };

    private static Band Mixed(Corpus corpus, string workload) => Band.Mix(workload, corpus.Workload(workload));

    private static Band Named(Corpus corpus, string band) =>
        corpus.Workload(band.Split(' ')[0]).Single(candidate => candidate.Name == band);

    /// <summary>On a sample, the narrowest bands have hardly a match.</summary>
    private static bool HasFullAnswers(Band band) => band.Selectivity * band.Vectors.Count >= Request.K / 2;

    private List<Point> FilterKinds()
    {
        Band[] tags = [Named(_packages, "subset 1 tag"), Named(_packages, "subset 2 tags")];
        var functions = Band.Mix("random Boolean functions", RandomFunctions.Bands(_sample));
        return
        [
            .. Compare(_photos, Price, Mixed(_photos, "range")),
            .. Compare(_sample, Recipe.Label("label"), Mixed(_sample, "label")),
            .. Compare(_sample, Recipe.Merged("tags"), Mixed(_sample, "subset")),
            .. Compare(_sample, Recipe.Merged(RandomFunctions.Fields), Mixed(_sample, "boolean"), functions),
            .. Compare(_packages, Recipe.Label("section"), Mixed(_packages, "label")),
            .. Compare(_packages, Recipe.Merged("installed_kb"), Mixed(_packages, "range")),
            .. Compare(_packages, Recipe.Merged("tags"), Band.Mix("subset of tags", tags)),
            .. Compare(_packages, Recipe.Merged("depends"), Named(_packages, "subset 2 depends")),
        ];
    }

    private List<Point> Selectivity() => Compare(_photos, Price, [.. _photos.Workload("range")]);

    private List<Point> Correlation() => Compare(_sample, Recipe.Merged(Keywords.Field), [.. Keywords.AddTo(_sample)]);

    private IEnumerable<Point> Scaling() => ((Corpus[])[_smallSample, _sample, _photos])
        .SelectMany(corpus => Compare(corpus, Price, Named(corpus, "range 1e-2")));

    /// <summary>With one beam for the whole workload, as in the paper, and with the best beam for each band.</summary>
    private List<Point> AgainstPostFiltering()
    {
        using var jag = _photos.Open(Price);
        using var vectorOnly = _photos.Open(Recipe.VectorOnly);
        var bands = _photos.Workload("range");
        var whole = Patient with { Budget = Timed(0.25, leastQueries: 8 * bands.Count) };
        var points = new List<Point>();
        foreach (var engine in Methods.On(jag, vectorOnly))
        {
            if (engine.Name is Methods.Unseeded or Methods.Algorithm2 or Methods.PostFiltering)
            {
                var stride = engine.Name == Methods.PostFiltering ? 2 : 1;
                points.AddRange(Curve(_photos, engine, Band.Mix(WholeRange, bands), whole, stride));
                points.AddRange(bands.SelectMany(band => Curve(_photos, engine, band, Patient, stride)));
            }
        }

        return points;
    }

    /// <summary>A graph for each filter costs a build, so each band lends its first filter to every query.</summary>
    private IEnumerable<Point> Ceiling() =>
    [
        .. Ceiling(_photos, Price, "range 1e-1"),
        .. Ceiling(_photos, Price, "range 1e-2"),
        .. Ceiling(_sample, Recipe.Label("label"), "label 1/12"),
        .. Ceiling(_sample, Recipe.Merged("tags"), "subset 2^-4"),
        .. Ceiling(_packages, Recipe.Label("section"), "label section"),
    ];

    private List<Point> Ceiling(Corpus corpus, Recipe recipe, string bandName)
    {
        var first = Named(corpus, bandName).Requests[0];
        var requests = Enumerable.Range(0, CeilingQueries)
            .Select(row => first with { QueryRow = row, Query = corpus.Data.Queries[row] });
        var band = Band.Solve(bandName, corpus.Vectors, requests);
        int[] rows = [.. first.Allowed!.Below(corpus.Vectors.Count)];
        using var part = corpus.OpenPart(bandName, rows);
        using var walk = new MatchingRowsWalk(part, rows);
        return [.. Compare(corpus, recipe, band), .. Curve(corpus, walk, band, Usual)];
    }

    private List<Point> RangeEdges()
    {
        Recipe[] recipes =
        [
            .. ((double[])[1, 0.1, 0.01, 0.001, 0]).Select(quantile => Recipe.Thresholds(["price"], quantile)),
            Price,
            Price.ByInsertion(),
            .. ((double[])[0, 1, 10, 1000]).Select(weight => Recipe.Weights("price", weight)),
            PriceByWeights,
        ];
        return CompareEdges(recipes, [.. _sample.Workload("range").Where(HasFullAnswers)]);
    }

    private List<Point> SubsetEdges()
    {
        Recipe[] recipes =
        [
            .. ((double[])[1, 0.01, 0]).Select(quantile => Recipe.Thresholds(["tags"], quantile)),
            Recipe.Merged("tags"),
            Recipe.Weights("tags", 2),
            Recipe.Weights("tags", 0, 2),
        ];
        var bands = _sample.Workload("unfiltered").Concat(_sample.Workload("subset"));
        return CompareEdges(recipes, [.. bands.Where(HasFullAnswers)]);
    }

    private List<Point> CompareEdges(Recipe[] recipes, Band[] bands)
    {
        var points = new List<Point>();
        foreach (var recipe in recipes)
        {
            using var graph = _sample.Open(recipe);
            using var walk = new PaperWalk(recipe.Edges, graph, AblationBeam);
            points.AddRange(bands
                .SelectMany(band => Counted.Climb(walk, band))
                .Select(point => point with { DataSet = _sample.Name }));
        }

        return points;
    }

    private List<Point> Compare(Corpus corpus, Recipe recipe, params Band[] bands)
    {
        using var jag = corpus.Open(recipe);
        using var vectorOnly = corpus.Open(Recipe.VectorOnly);
        var engines = Methods.On(jag, vectorOnly);
        return [.. bands.SelectMany(band => engines.SelectMany(engine => Curve(corpus, engine, band, Usual)))];
    }

    private IEnumerable<Point> Curve(Corpus corpus, Engine engine, Band band, Sweep sweep, int stride = 1)
    {
        Console.Error.WriteLine($"{corpus.Name}, {band.Name}: {engine.Name}");

        // A method's first searches wait for the JIT compiler, and so do a filter's.
        var warmUp = Timed(_compiled.Add((engine.Name, corpus.Vectors.Type)) ? 1 : 0.3, leastQueries: 1);
        for (var seconds = 0.0; seconds < warmUp.Seconds;)
        {
            seconds += engine.Run(band, engine.Settings[0], warmUp).Seconds;
        }

        return sweep.Climb(engine, band, stride).Select(point => point with { DataSet = corpus.Name });
    }
}
