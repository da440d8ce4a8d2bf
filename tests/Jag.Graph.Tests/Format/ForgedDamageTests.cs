namespace Jag.Graph.Tests.Format;

/// <summary>Damage under valid checksums, as a faulty writer or a forger would leave it.</summary>
public sealed class ForgedDamageTests : SampleFolder
{
    /// <summary>Where the first node's row and neighbours lie, counted in ints.</summary>
    private const int Row = SampleIndex.Dimensions, Neighbours = Row + 1;

    private const int NotANumber = 0x7FC00000;

    [Theory]
    [InlineData("nodes", Neighbours, SampleIndex.Count)]
    [InlineData("nodes", Neighbours, -2)]
    [InlineData("nodes", Neighbours, -1)]
    [InlineData("nodes", Neighbours, 0)]
    [InlineData("nodes", Row, SampleIndex.Count)]
    [InlineData("nodes", 0, NotANumber)]
    [InlineData("index", 1, int.MaxValue)]
    [InlineData("index", 5, 0)]
    [InlineData("index", 6, 0)]
    [InlineData("index", 7, SampleIndex.Count)]
    [InlineData("cells", 0, SampleIndex.Count + 1)]
    [InlineData("codes", 12, NotANumber)]
    [InlineData("codes", 13, 0xFFFF)]
    [InlineData("node.of.row", 0, SampleIndex.Count)]
    [InlineData("row.of.node", 0, -1)]
    [InlineData("id.order", 0, int.MaxValue)]
    [InlineData("id.values", 0, 0x7FFFFFFF)]
    [InlineData("col.0.starts", 2, int.MaxValue)]
    [InlineData("col.1.order", 70, SampleIndex.Count)]
    [InlineData("col.5.postings.at", 2, int.MaxValue)]
    [InlineData("records.rows", 0, 5)]
    [InlineData("records.index", 0, int.MaxValue - 7)]
    [InlineData("records.index", 14, 1)]
    [InlineData("records.log", 20, int.MaxValue)]
    [InlineData("records.log", 20, -1)]
    [InlineData("records.log", 21, 0x7FFFFFFF)]
    public void A_forged_number_is_refused_by_verify_and_harms_no_search(string section, int position, int value)
    {
        var image = WriteSample();
        image.Values<int>(section)[position] = value;

        Assert.NotNull(RefusalOf(image));
    }

    [Fact]
    public void A_neighbour_id_of_N_stops_a_walk_with_an_error_that_names_the_section()
    {
        var image = WriteSample();
        var reader = new SpecReader(image);
        var recordInts = Neighbours + reader.Degree;
        var (page, slot) = Math.DivRem(reader.Entry, 1024 / recordInts);
        image.Values<int>("nodes")[(1024 * page) + (slot * recordInts) + Neighbours] = SampleIndex.Count;
        Write(image.WithRepairedChecksums());
        using var index = JagIndex.Open(IndexPath);

        var error = Assert.Throws<IndexFormatException>(
            () => index.Search(SampleIndex.Vector(0), k: 1, options: new() { Plan = SearchPlan.Graph, Seeds = 0 }));
        Assert.Equal("nodes", error.Section);
    }

    [Fact]
    public void Verify_finds_a_column_that_disagrees_with_the_records()
    {
        var image = WriteSample();
        image.Values<long>("col.0.values")[^1]++;

        Assert.Contains("stock", RefusalOf(image).Message);
    }

    [Theory]
    [InlineData(44, 3)]
    [InlineData(48, 4097)]
    [InlineData(48, 0)]
    [InlineData(52, int.MaxValue)]
    [InlineData(56, int.MaxValue)]
    [InlineData(60, -1)]
    public void A_directory_entry_that_lies_is_refused(int offset, int value)
    {
        var image = WriteSample();
        BitConverter.TryWriteBytes(image.Bytes.AsSpan(image.Directory)[offset..], value);

        Assert.Equal("directory", RefusalOf(image).Section);
    }

    [Theory]
    [InlineData(8, 0)]
    [InlineData(12, -1)]
    [InlineData(12, int.MaxValue)]
    [InlineData(16, 0)]
    [InlineData(20, int.MaxValue)]
    public void A_header_that_lies_is_refused(int offset, int value)
    {
        var image = WriteSample();
        BitConverter.TryWriteBytes(image.Bytes.AsSpan(offset), value);

        Assert.Equal("header", RefusalOf(image).Section);
    }

    /// <summary>Runs every kind of query, which must not fail in any other way, and returns verify's error.</summary>
    private IndexFormatException RefusalOf(IndexImage image)
    {
        Write(image.WithRepairedChecksums());
        Assert.False(IndexExercise.Run(IndexPath).IsVerified);
        return Assert.Throws<IndexFormatException>(() =>
        {
            using var index = JagIndex.Open(IndexPath);
            index.Verify();
        });
    }
}
