namespace Jag.Server.Tests.Http;

/// <summary>Numbers and times that a double would change, in both directions and on every plan.</summary>
public sealed class ExactNumberTests
{
    private static readonly long[] Numbers = [long.MinValue, 1L << 53, (1L << 53) + 1, long.MaxValue];

    [Fact]
    public async Task Both_ends_of_long_and_times_a_nanosecond_apart_are_exact()
    {
        using var folder = new TempFolder();
        string path = Path.Combine(folder.Path, "shop.jag");
        var schema = new Schema(1, new Field("n", FieldType.Int), new Field("at", FieldType.Timestamp));
        using (var builder = IndexBuilder.Create(path, schema))
        {
            foreach (var (row, number) in Numbers.Index())
            {
                builder.Add(null, [row], [number, Time(row)]);
            }

            builder.Complete();
        }

        await using var server = await RunningServer.StartAsync(RunningServer.Options(path));
        foreach (string plan in new[] { "auto", "graph", "scan", "exact" })
        {
            Task<Reply> Search(string filter, object v) => server.SearchAsync(
                new { vector = new[] { 0 }, filter, parameters = new { v }, plan, select = new[] { "n", "at" } });

            Assert.Empty((await Search("n > @v", long.MaxValue)).Rows);
            Assert.Empty((await Search("n < @v", long.MinValue)).Rows);
            foreach (var (row, number) in Numbers.Index())
            {
                Assert.Equal([row], (await Search("at = @v", Time(row))).Rows);
                Assert.Equal(
                    JsonSerializer.Serialize(new { n = number, at = Time(row) }),
                    Assert.Single((await Search("n = @v", number)).Hits).GetProperty("fields").GetRawText());
            }
        }

        static string Time(int row) => $"2024-03-04T05:06:07.12345678{row + 1}Z";
    }
}
