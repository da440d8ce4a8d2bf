using System.Text.Json;

namespace Jag.Bench.Data;

/// <summary>A folder of vectors, queries and workloads with exact answers, and its default index.</summary>
internal sealed class DataSet : IDisposable
{
    private static readonly string[] WorkloadNames =
        ["unfiltered", "label", "range", "subset", "boolean", "correlated", "mixed"];

    private readonly string _folder;
    private readonly Dictionary<string, IReadOnlyList<Band>> _workloads = [];

    public DataSet(Folders folders, string name)
    {
        Name = name;
        Work = folders.Work(name);
        _folder = Path.Combine(folders.Data, name);
        VectorsPath = Find("base");
        QueriesPath = Find("queries");
        Default = new GraphFile(_folder + ".jag");
        if (Default.Index.Metric == Metric.Dot)
        {
            throw new ArgumentException($"The benchmarks measure L2 and cosine, but {name} uses the dot product.");
        }

        Vectors = VectorSet.Read(VectorsPath, Default.Index.Metric);
        Queries = VectorSet.Read(QueriesPath, Default.Index.Metric);
    }

    public string Name { get; }

    public string Work { get; }

    public string VectorsPath { get; }

    public string QueriesPath { get; }

    public VectorSet Vectors { get; }

    public VectorSet Queries { get; }

    /// <summary>The index that <c>jag build</c> makes with default options.</summary>
    public GraphFile Default { get; }

    public IReadOnlyList<Band> AllBands() =>
        [.. WorkloadNames.Where(name => File.Exists(WorkloadPath(name))).SelectMany(Workload)];

    public IReadOnlyList<Band> Workload(string name)
    {
        if (!_workloads.TryGetValue(name, out var bands))
        {
            var lines = File.ReadLines(WorkloadPath(name))
                .Select(line => JsonSerializer.Deserialize<Line>(line, JsonSerializerOptions.Web)!);
            bands = [.. lines.GroupBy(line => line.Band).Select(band => ToBand(name, band))];
            _workloads[name] = bands;
        }

        return bands;
    }

    public void Dispose() => Default.Dispose();

    private string WorkloadPath(string name) => Path.Combine(_folder, name + ".jsonl");

    private string Find(string stem) =>
        Directory.EnumerateFiles(_folder, stem + ".*bin").FirstOrDefault()
        ?? throw new FileNotFoundException($"{_folder} has no {stem}.fbin, {stem}.u8bin or {stem}.i8bin.");

    private Band ToBand(string workload, IGrouping<string, Line> lines)
    {
        var bitmaps = lines.DistinctBy(line => line.Filter).ToDictionary(line => line.Filter, MatchingRows);
        var requests = lines.Select(line =>
            new Request(line.Query, Queries[line.Query], line.NewFilter, bitmaps[line.Filter])
            {
                Matches = line.Matches,
                LastDistance = line.Distances.LastOrDefault(),
            });
        return new Band(workload == "unfiltered" ? workload : $"{workload} {lines.Key}", Vectors, [.. requests]);
    }

    /// <summary>Jag's columns make the bitmap, so it is checked against the workload's own answer.</summary>
    private Bitmap? MatchingRows(Line line)
    {
        if (line.NewFilter() is not { } filter)
        {
            return null;
        }

        var rows = Default.MatchingRows(filter, out var matches);
        return matches == line.Matches && line.Rows.All(rows.Contains)
            ? rows
            : throw new IOException($"The index of {Name} and its workload disagree on the rows of {line.Filter}.");
    }

    private sealed record Line(int Query, string Band, string Filter, long Matches, long[] Rows, double[] Distances)
    {
        public Filter? NewFilter() => Filter.Length == 0 ? null : Jag.Filter.Parse(Filter);
    }
}
