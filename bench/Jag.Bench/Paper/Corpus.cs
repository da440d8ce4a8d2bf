using Jag.Bench.Data;
using Jag.Bench.Measuring;

namespace Jag.Bench.Paper;

/// <summary>The time that one index took to build: a line of a results file.</summary>
internal sealed record BuildTime(string DataSet, string Attribute, string Edges, int Rows, double ProcessorSeconds);

/// <summary>The first rows of a shuffled data set, or all of them, and the indexes of those rows.</summary>
internal sealed class Corpus(DataSet data, int rows, List<BuildTime> buildTimes)
{
    private readonly Dictionary<string, (Field Field, FieldValue[] Values)> _columns = [];

    public DataSet Data => data;

    public VectorSet Vectors { get; } = data.Vectors with { Count = Math.Min(rows, data.Vectors.Count) };

    public string Name => IsWhole ? data.Name : $"{data.Name}, {Vectors.Count:N0} rows";

    private bool IsWhole => Vectors.Count == data.Vectors.Count;

    /// <summary>The bands of a workload, with their exact answers among these rows.</summary>
    public IReadOnlyList<Band> Workload(string name) => IsWhole
        ? data.Workload(name)
        : [.. data.Workload(name).Select(band => Band.Solve(band.Name, Vectors, band.Requests))];

    /// <summary>Adds a field that the data set does not have.</summary>
    public void AddColumn(Field field, FieldValue[] values) => _columns[field.Name] = (field, values);

    /// <summary>The values of some fields, which are read from the default index the first time.</summary>
    public (Field Field, FieldValue[] Values)[] Columns(IReadOnlyList<string> names)
    {
        var unread = data.Default.Index.Schema.Fields
            .Where(field => names.Contains(field.Name) && !_columns.ContainsKey(field.Name))
            .Select(field => (Field: field, Values: new FieldValue[Vectors.Count]))
            .ToList();
        foreach (var record in data.Default.Index.Read().Take(unread.Count == 0 ? 0 : Vectors.Count))
        {
            unread.ForEach(column => column.Values[record.Row] = record.Fields[column.Field.Name]);
        }

        unread.ForEach(column => AddColumn(column.Field, column.Values));
        return [.. names.Select(name => _columns[name])];
    }

    /// <summary>Opens an index of every row, and builds it if no earlier run has.</summary>
    public GraphFile Open(Recipe recipe)
    {
        var path = PathOf(recipe.FileName);
        var seconds = CachedBuild.Ensure(path, () => Build(path, recipe, Enumerable.Range(0, Vectors.Count)));
        buildTimes.Add(new BuildTime(data.Name, recipe.Attribute, recipe.Edges, Vectors.Count, seconds));
        return OpenWarm(path);
    }

    /// <summary>Opens a vector-only index of some of the rows.</summary>
    public GraphFile OpenPart(string name, int[] partRows)
    {
        var path = PathOf("matches-" + string.Concat(name.Where(char.IsAsciiLetterOrDigit)));
        CachedBuild.Ensure(path, () => Build(path, Recipe.VectorOnly, partRows));
        return OpenWarm(path);
    }

    private static GraphFile OpenWarm(string path)
    {
        var graph = new GraphFile(path);
        graph.Warm();
        return graph;
    }

    private string PathOf(string name) => Path.Combine(data.Work, $"{Vectors.Count}-{name}.jag");

    private double Build(string path, Recipe recipe, IEnumerable<int> sourceRows)
    {
        var columns = Columns(recipe.Options.Navigate!);
        var schema = new Schema(Vectors.Dimensions, Vectors.Type, columns.Select(column => column.Field));
        return CachedBuild.ProcessorSeconds(() =>
        {
            using var builder = IndexBuilder.Create(path, schema, recipe.Options with { Metric = Vectors.Metric });
            foreach (var row in sourceRows)
            {
                builder.Add(id: null, Vectors[row].Span, Array.ConvertAll(columns, column => column.Values[row]));
            }

            builder.Complete();
        });
    }
}
