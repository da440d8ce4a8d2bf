namespace Jag.Tools.Tests.Support;

/// <summary>
/// Indexes of the points (n, 0) for n below 1,000, so that every right answer can be worked out in the head.
/// Row n has the id "p" + n, and its tags are those of 3 and 5 that divide n.
/// </summary>
public sealed class LineIndex : IDisposable
{
    public const int Rows = 1_000;

    /// <summary>The id and the name of the last row: markup, a terminal escape, a line break and a formula.</summary>
    public const string Hostile = "=[red]x[/]\u001b[2J\n[";

    private readonly TempFolder _folder = new();
    private readonly Lazy<string> _sharded;

    public LineIndex()
    {
        Path = Build("line.jag", new BuildOptions());
        _sharded = new(() => Build("sharded.jag", new BuildOptions { Shards = 3 }));
        Queries = WriteVectors(_folder["queries.fbin"], [10.25f, 0], [500, 0], [-3, 4]);
    }

    public string Path { get; }

    /// <summary>The manifest of the same rows in three shards.</summary>
    public string ShardedPath => _sharded.Value;

    /// <summary>The vectors (10.25, 0), (500, 0) and (-3, 4).</summary>
    public string Queries { get; }

    public static string WriteVectors(string path, params float[][] vectors)
    {
        using var writer = new BinaryWriter(File.Create(path));
        writer.Write(vectors.Length);
        writer.Write(vectors[0].Length);
        Array.ForEach([.. vectors.SelectMany(vector => vector)], writer.Write);
        return path;
    }

    public void Dispose() => _folder.Dispose();

    private string Build(string name, BuildOptions options)
    {
        var schema = new Schema(
            2,
            new Field("n", FieldType.Int),
            new Field("even", FieldType.Bool),
            new Field("name", FieldType.Keyword),
            new Field("tags", FieldType.Tags));
        using var builder = IndexBuilder.Create(_folder[name], schema, options);
        for (var n = 0; n < Rows; n++)
        {
            string[] tags = [.. new[] { 3, 5 }.Where(factor => n % factor == 0).Select(factor => $"{factor}")];
            var (id, group) = n == Rows - 1 ? (Hostile, Hostile) : ($"p{n}", $"{n / 10:000}");
            builder.Add(id, [n, 0], [n, n % 2 == 0, group, tags]);
        }

        builder.Complete();
        return _folder[name];
    }
}

/// <summary>The tests that share one <see cref="LineIndex"/>.</summary>
[CollectionDefinition(nameof(LineIndex))]
public sealed class LineIndexUsers : ICollectionFixture<LineIndex>;
