namespace Jag.Graph.Tests.Format;

public sealed class TextFormatTests : SampleFolder
{
    [Fact]
    public void A_text_field_is_as_specified()
    {
        var image = WriteWords();
        var reader = new SpecReader(image);
        var rows = image.Values<int>("row.of.node").ToArray();
        var lengths = rows.Select(row => WordsSample.Terms(row)?.Length ?? 0).Where(length => length > 0).ToList();

        var text = new SpecText(image, reader, field: 0);

        Assert.Equal([("body", 7), ("name", 8), ("n", 0)], reader.Fields);
        Assert.Equal(("english/1", "unstemmed/1"), (text.Analyser, new SpecText(image, reader, field: 1).Analyser));
        Assert.Equal((lengths.Sum(), lengths.Count, lengths.Max()), (text.Words, text.Texts, text.Longest));
        Assert.Equal(rows.Select(row => WordsSample.Terms(row)?.Length), rows.Select((_, node) => text.LengthOf(node)));
        Assert.Equal(
            rows.SelectMany((row, node) =>
                    (WordsSample.Terms(row) ?? []).CountBy(term => term).Select(term => (term.Key, node, term.Value)))
                .OrderBy(posting => posting.Key, StringComparer.Ordinal),
            text.Postings());
        Assert.Equal(["Kettles, w5, only5", "Pümpe XR-5 東京", 5L], reader.Record(5).Values);
    }

    [Theory]
    [InlineData("col.0.text", 0, 5_000)]
    [InlineData("col.0.text", 2, 3)]
    [InlineData("col.0.text", 3, int.MaxValue)]
    [InlineData("col.0.text", 4, 0x41414141)]
    [InlineData("col.0.keys", 3, 0x12345678)]
    [InlineData("col.0.terms", 0, 1)]
    [InlineData("col.0.terms", 1, -1)]
    [InlineData("col.0.terms", 2, 0)]
    [InlineData("col.0.terms", 2, 200)]
    [InlineData("col.0.terms", 3, 0x7F000000)]
    [InlineData("col.0.blocks", 0, -5)]
    [InlineData("col.0.blocks", 4, WordsSample.Count)]
    [InlineData("col.0.blocks", 5, 0x7FC00000)]
    [InlineData("col.0.blocks", 2, 0xFFFF)]
    [InlineData("col.0.blocks", 3, int.MaxValue)]
    [InlineData("col.0.postings", 7, -1)]
    [InlineData("col.0.postings", 7, 0)]
    public void A_forged_number_is_refused_by_verify_and_harms_no_search(string section, int position, int value)
    {
        var image = WriteWords();
        image.Values<int>(section)[position] = value;
        Write(image.WithRepairedChecksums());

        Assert.False(IndexExercise.Run(IndexPath).IsVerified);
    }

    [Fact]
    public void Verify_finds_well_formed_postings_that_are_not_those_of_the_texts()
    {
        var image = WriteWords();
        var terms = image["col.1.values"];
        terms[terms.IndexOf("pumpe"u8) + 1] = (byte)'a';
        Write(image.WithRepairedChecksums());
        using var index = JagIndex.Open(IndexPath);

        Assert.Contains("'name' differs", Assert.Throws<IndexFormatException>(() => index.Verify()).Message);
    }

    [Fact]
    public void A_flip_in_a_text_section_fails_verify_and_never_changes_an_answer()
    {
        var image = WriteWords();
        var whole = IndexExercise.Run(IndexPath);
        Assert.Equal((true, null), (whole.IsVerified, whole.Refusal));
        Assert.NotEmpty(whole.Answers);

        foreach (var (name, range) in image.Sections.Where(section => section.Key.Split('.') is ["col", "0", _]))
        {
            image.Bytes[range.Start.Value + 1] ^= 0x10;
            Write(image.Bytes);
            image.Bytes[range.Start.Value + 1] ^= 0x10;

            var damaged = IndexExercise.Run(IndexPath);
            Assert.True(!damaged.IsVerified && damaged.AgreesWith(whole), name);
        }
    }

    private IndexImage WriteWords()
    {
        WordsSample.Build(IndexPath);
        return IndexImage.Load(IndexPath);
    }
}
