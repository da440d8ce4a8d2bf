using System.Text.Json;
using Jag.Tools.Import;

namespace Jag.Bench.Scaling;

/// <summary>Both passes of an import, up to the values that a build is handed.</summary>
internal static class ImportCases
{
    private const int Rows = 100_000;
    private const int Dimensions = 128;

    public static IEnumerable<ScalingCase> In(string folder) =>
    [
        new("JSON Lines, n rows", Rows, n => Prepare(folder, "a.jsonl", n, Products(n).Select(Json))),
        new("A JSON array, n rows", Rows, n =>
            Prepare(folder, "a.json", n, Products(n).Select(product => $"{Json(product)},").Prepend("[").Append("]"))),
        new("CSV, n rows", Rows, n => Prepare(folder, "a.csv", n, Products(n).Select(Csv).Prepend("label,price,tags"))),
        new("One JSON row of n tags", Rows, n => Prepare(
            folder, "a.jsonl", 1, [Json(new Product("L0", 0, [.. Enumerable.Range(0, n).Select(i => $"t{i}")]))])),
    ];

    /// <summary>A label, a price, and on average 15 of 30 tags.</summary>
    private static IEnumerable<Product> Products(int count)
    {
        var random = new Random(1);
        var tags = Enumerable.Range(0, 30).Select(i => $"t{i}").ToArray();
        return Enumerable.Range(0, count).Select(_ =>
            new Product($"L{random.Next(12)}", random.Next(1_000_000), Array.FindAll(tags, _ => random.Next(2) == 0)));
    }

    private static string Json(Product product) =>
        JsonSerializer.Serialize(product, JsonSerializerOptions.Web);

    private static string Csv(Product product) => $"{product.Label},{product.Price},{string.Join('|', product.Tags)}";

    private static Action Prepare(string folder, string name, int rows, IEnumerable<string> lines)
    {
        var (vectors, attributes) = (Path.Combine(folder, "base.u8bin"), Path.Combine(folder, name));
        File.WriteAllLines(attributes, lines);
        using (var writer = new BinaryWriter(File.Create(vectors)))
        {
            writer.Write(rows);
            writer.Write(Dimensions);
            writer.Write(new byte[rows * Dimensions]);
        }

        return () =>
        {
            using var data = new DataSet([vectors], [attributes], new ImportOptions());
            while (data.Read())
            {
            }
        };
    }

    private sealed record Product(string Label, int Price, string[] Tags);
}
