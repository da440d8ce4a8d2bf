namespace Jag.Bench.Scaling;

/// <summary>Parsing a long filter, binding it, and searching with it once.</summary>
internal static class FilterCases
{
    private const int Rows = 2_000;
    private const int Terms = 10_000;

    public static JagIndex BuildIndex(string folder)
    {
        var path = Path.Combine(folder, "filters.jag");
        var schema = new Schema(2, new Field("price", FieldType.Int), new Field("tags", FieldType.Tags));
        using var builder = IndexBuilder.Create(path, schema);
        for (var row = 0; row < Rows; row++)
        {
            FieldValue[] values = [row, new[] { $"t{row}" }];
            builder.Add($"sku-{row}", [row % 50, row / 50], values);
        }

        builder.Complete();
        return JagIndex.Open(path);
    }

    public static IEnumerable<ScalingCase> On(JagIndex index) =>
    [
        Case(index, "`id IN` n ids", n => $"id IN ({Join(", ", n, i => $"'sku-{i}'")})"),
        Case(index, "`CONTAINS ANY` n tags", n => $"tags CONTAINS ANY ({Join(", ", n, i => $"'t{i}'")})"),
        Case(index, "n comparisons joined by `OR`", n => Join(" OR ", n, i => $"price = {i}")),
        Case(index, "n pairs `(a AND b)` joined by `OR`", n =>
            Join(" OR ", n, i => $"(price >= {i % Rows} AND tags CONTAINS 't{i % Rows}')")),
    ];

    /// <summary>Terms for the odd numbers, so that half of the rows match.</summary>
    private static string Join(string separator, int count, Func<int, string> term) =>
        string.Join(separator, Enumerable.Range(0, count).Select(i => term((2 * i) + 1)));

    private static ScalingCase Case(JagIndex index, string name, Func<int, string> write) => new(name, Terms, n =>
    {
        var text = write(n);
        return () => index.Search([0, 0], k: 10, Filter.Parse(text));
    });
}
