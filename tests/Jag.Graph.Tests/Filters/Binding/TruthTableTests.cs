namespace Jag.Graph.Tests.Filters.Binding;

public sealed class TruthTableTests : Format.SampleFolder
{
    private readonly Random _random = new(1);
    private int[] _bits = [];

    [Fact]
    public void A_table_matches_its_rows_whatever_the_number_and_order_of_its_fields()
    {
        const int Fields = 20;
        using var index = Build(Fields, rows: 500);
        for (int round = 0; round < 48; round++)
        {
            // Two tables that share fields are merged into one over all of them.
            var (first, holdsFirst) = Draw(Fields, 1 + (round % 16), oneIn: 2);
            var (second, holdsSecond) = Draw(Fields, _random.Next(1, 10), oneIn: 2);
            AssertMatches(index, first, holdsFirst);
            AssertMatches(index, !first & second, value => !holdsFirst(value) && holdsSecond(value));
        }
    }

    [Theory]
    [InlineData(5)]
    [InlineData(9)]
    public void Listing_a_narrow_table_looks_only_at_its_matches(int fields)
    {
        using var index = Build(fields, rows: 2000);
        for (int round = 0; round < 12; round++)
        {
            var (filter, holds) = Draw(fields, fields - (round % 3), oneIn: 16);
            AssertMatches(index, filter, holds);
            Assert.Equal(_bits.Count(holds), index.Search([0], _bits.Length, filter).Stats.FilteredRows);
        }
    }

    private static int Bit(int value, int i) => (value >> i) & 1;

    private JagIndex Build(int fields, int rows)
    {
        _bits = [.. Enumerable.Range(0, rows).Select(_ => _random.Next(1 << fields))];
        var schema = new Schema(1, [.. Enumerable.Range(0, fields).Select(i => new Field($"b{i}", FieldType.Bool))]);
        using (var builder = IndexBuilder.Create(IndexPath, schema))
        {
            foreach (var (row, value) in _bits.Index())
            {
                FieldValue[] values = [.. Enumerable.Range(0, fields).Select(i => (FieldValue)(Bit(value, i) == 1))];
                builder.Add(null, [row], values);
            }

            builder.Complete();
        }

        return JagIndex.Open(IndexPath);
    }

    private (Filter Filter, Func<int, bool> Holds) Draw(int among, int count, int oneIn)
    {
        int[] fields = [.. Enumerable.Range(0, among).OrderBy(_ => _random.Next()).Take(count)];
        bool[] table = [.. Enumerable.Range(0, 1 << count).Select(_ => _random.Next(oneIn) == 0)];
        return (
            Filter.TruthTable(fields.Select(i => $"b{i}"), table),
            value => table[fields.Select((field, place) => Bit(value, field) << place).Sum()]);
    }

    private void AssertMatches(JagIndex index, Filter filter, Func<int, bool> holds) =>
        Assert.All(TestIndex.EveryPlan, plan => Assert.Equal(
            Enumerable.Range(0, _bits.Length).Where(row => holds(_bits[row])),
            index.Search([0], _bits.Length, filter, plan).Hits.Select(hit => (int)hit.Row)));
}
