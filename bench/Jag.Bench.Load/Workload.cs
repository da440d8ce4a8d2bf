using System.Runtime.InteropServices;
using System.Text.Json;

namespace Jag.Bench.Load;

/// <summary>One search of a workload.</summary>
/// <param name="Band">The workload's name and the band.</param>
/// <param name="Vector">The query.</param>
/// <param name="FilterText">The filter, or the empty string.</param>
/// <param name="TrueDistances">The exact distances of the ten nearest matches, if the workload has them.</param>
internal sealed record Query(string Band, float[] Vector, string FilterText, double[] TrueDistances)
{
    public const int K = 10;

    public Filter? ParseFilter() => FilterText.Length == 0 ? null : Filter.Parse(FilterText);

    public object Request(string plan = "auto") => new { vector = Vector, k = K, filter = FilterText, plan };

    public byte[] Body(string plan = "auto") => JsonSerializer.SerializeToUtf8Bytes(Request(plan));

    public IReadOnlyList<Hit> Search(JagIndex index, SearchPlan plan = SearchPlan.Auto) =>
        index.Search(Vector, K, ParseFilter(), new SearchOptions { Plan = plan }).Hits;
}

/// <summary>Reads or makes the searches of a run.</summary>
internal static class Workload
{
    /// <summary>Every line of every workload file, in an order that mixes the bands.</summary>
    public static Query[] Read(string folder)
    {
        var vectors = ReadVectors(Directory.GetFiles(folder, "queries.*bin").Single());
        var files = Directory.GetFiles(folder, "*.jsonl").Where(file => Path.GetFileName(file) != "attributes.jsonl");
        Query[] queries = [.. files.Order().SelectMany(file => File.ReadLines(file).Select(line => Parse(file, line)))];
        new Random(1).Shuffle(queries);
        return queries;

        Query Parse(string file, string line)
        {
            var json = JsonElement.Parse(line);
            return new Query(
                $"{Path.GetFileNameWithoutExtension(file)} {json.GetProperty("band")}",
                vectors[json.GetProperty("query").GetInt32()],
                json.GetProperty("filter").GetString()!,
                json.GetProperty("distances").Deserialize<double[]>()!);
        }
    }

    /// <summary>Builds six small shards of random rows, and returns searches of them.</summary>
    public static Query[] Make(string path)
    {
        const int Dimensions = 16;
        var random = new Random(1);
        var schema = new Schema(Dimensions, new Field("price", FieldType.Int));
        using var builder = IndexBuilder.Create(path, schema, new BuildOptions { Shards = 6 });
        for (int row = 0; row < 3_000; row++)
        {
            builder.Add($"row-{row}", Vector(), [(long)random.Next(100)]);
        }

        builder.Complete();
        return [.. Enumerable.Range(1, 100).Select(price => new Query("range", Vector(), $"price < {price}", []))];

        float[] Vector() => [.. Enumerable.Range(0, Dimensions).Select(_ => random.NextSingle())];
    }

    private static float[][] ReadVectors(string file)
    {
        byte[] bytes = File.ReadAllBytes(file);
        int dimensions = BitConverter.ToInt32(bytes, 4);
        float[] values = Path.GetExtension(file) switch
        {
            ".u8bin" => [.. bytes.Skip(8).Select(value => (float)value)],
            ".i8bin" => [.. bytes.Skip(8).Select(value => (float)(sbyte)value)],
            _ => MemoryMarshal.Cast<byte, float>(bytes.AsSpan(8)).ToArray(),
        };
        return [.. values.Chunk(dimensions)];
    }
}
