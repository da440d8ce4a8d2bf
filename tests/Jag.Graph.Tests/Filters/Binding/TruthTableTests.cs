namespace Jag.Graph.Tests.Filters.Binding;

public sealed class TruthTableTests : Format.SampleFolder
{
    [Fact]
    public void A_table_matches_its_rows_whatever_the_number_and_order_of_its_fields()
    {
        const int Fields = 20, Rows = 500;
        var random = new Random(1);
        int[] bits = [.. Enumerable.Range(0, Rows).Select(_ => random.Next(1 << Fields))];
        var schema = new Schema(1, [.. Enumerable.Range(0, Fields).Select(i => new Field($"b{i}", FieldType.Bool))]);
        using (var builder = IndexBuilder.Create(IndexPath, schema))
        {
            foreach (var (row, value) in bits.Index())
            {
                FieldValue[] values = [.. Enumerable.Range(0, Fields).Select(i => (FieldValue)(Bit(value, i) == 1))];
                builder.Add(null, [row], values);
            }

            builder.Complete();
        }

        using var index = JagIndex.Open(IndexPath);
        for (int round = 0; round < 48; round++)
        {
            // Two tables that share fields are merged into one over all of them.
            var (first, holdsFirst) = Draw(1 + (round % 16));
            var (second, holdsSecond) = Draw(random.Next(1, 10));
            AssertMatches(first, holdsFirst);
            AssertMatches(!first & second, value => !holdsFirst(value) && holdsSecond(value));
        }

        static int Bit(int value, int i) => (value >> i) & 1;

        (Filter Filter, Func<int, bool> Holds) Draw(int count)
        {
            int[] fields = [.. Enumerable.Range(0, Fields).OrderBy(_ => random.Next()).Take(count)];
            bool[] table = random.GetItems([false, true], 1 << count);
            return (
                Filter.TruthTable(fields.Select(i => $"b{i}"), table),
                value => table[fields.Select((field, place) => Bit(value, field) << place).Sum()]);
        }

        void AssertMatches(Filter filter, Func<int, bool> holds) => Assert.All(TestIndex.EveryPlan, plan =>
            Assert.Equal(
                Enumerable.Range(0, Rows).Where(row => holds(bits[row])),
                index.Search([0], Rows, filter, plan).Hits.Select(hit => (int)hit.Row)));
    }
}
