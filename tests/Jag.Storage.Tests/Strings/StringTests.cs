using System.Text;

namespace Jag.Storage.Tests.Strings;

public sealed class StringTests : TestFolder
{
    [Fact]
    public void A_pool_numbers_strings_by_arrival_and_sorts_them_by_bytes()
    {
        using var pool = new StringPool(Folder);
        var numbers = new Dictionary<string, int>();
        foreach (var text in Strings(20_000))
        {
            var isNew = numbers.TryAdd(text, numbers.Count);
            Assert.Equal(isNew ? -1 : numbers[text], pool.Find(Encoding.UTF8.GetBytes(text)));
            Assert.Equal((numbers[text], isNew), (pool.Intern(Encoding.UTF8.GetBytes(text), out var added), added));
        }

        using var sorted = pool.SortedNumbers(default);
        Assert.Equal(
            numbers.Keys.Order(StringComparer.Ordinal),
            sorted.Span.ToArray().Select(number => Encoding.UTF8.GetString(pool[number])));
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    [InlineData(16)]
    [InlineData(17)]
    [InlineData(2_000)]
    public void A_table_returns_and_finds_its_strings(int count)
    {
        var strings = Strings(20_000).Distinct().Take(count).Order(StringComparer.Ordinal).ToList();
        using var file = Write(strings);
        var table = new StringTable(file, "words");

        table.Verify();
        Assert.Equal(strings, Enumerable.Range(0, table.Count).Select(index => table[index]));
        foreach (var probe in Strings(3_000))
        {
            var expected = strings.BinarySearch(probe, StringComparer.Ordinal);
            var position = table.LowerBound(Encoding.UTF8.GetBytes(probe), out var found);
            Assert.Equal(expected, found ? position : ~position);
        }

        Assert.Throws<IndexFormatException>(() => table[count]);
    }

    [Fact]
    public void Similar_strings_are_compressed()
    {
        using var file = Write([.. Enumerable.Range(0, 1_000).Select(i => $"https://example.com/products/{i:D6}")]);

        Assert.InRange(file["words"].LengthBytes, 1, 1_000 * 35 / 3);
    }

    /// <summary>
    /// Many repeats, prefixes of each other, zero bytes and long shared starts, all in byte order too.
    /// </summary>
    private static IEnumerable<string> Strings(int count)
    {
        var random = new Random(3);
        string[] prefixes = ["", "", "shared/", new('x', 14), new('y', 300)];
        return Enumerable.Range(0, count)
            .Select(_ => prefixes[random.Next(prefixes.Length)] + random.GetString("\0abé", random.Next(10)));
    }

    private IndexFile Write(List<string> strings) => PublishAndOpen(writer =>
    {
        using var table = new StringTableWriter(writer, "words");
        strings.ForEach(text => table.Add(Encoding.UTF8.GetBytes(text)));
    });
}
