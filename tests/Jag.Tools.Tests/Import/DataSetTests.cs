using Jag.Tools.Import.Files;

namespace Jag.Tools.Tests.Import;

public sealed class DataSetTests : ImportTest
{
    private const string Both = """
        {"id":"a","doc":{"emb":[0.5,1]},"n":1,"labels":[4,2]}

        {"id":"b","doc":{"emb":[2,-3e0]},"n":2.5}
        """;

    [Fact]
    public void Standard_input_is_read_whole_before_types_are_settled()
    {
        using var input = new MemoryStream(Gzip(System.Text.Encoding.UTF8.GetBytes(Both)));

        var data = Load([], ["-"], Defaults with { StandardInput = input });

        Assert.Equal(["a", "b"], data.Ids);
        Assert.Equal([[0.5f, 1], [2, -3]], data.Vectors);
        Assert.Equal(["n", "labels"], data.Names);
        data.AssertColumn("n", FieldType.Float, 1.0, 2.5);
        Assert.Empty(Directory.GetFiles(Folder.Path));
    }

    [Theory]
    [InlineData("[1]", "1 dimensions, but the first has 2")]
    [InlineData("null", "holds no vector")]
    [InlineData("[1,null]", "not a number")]
    [InlineData("[[1,2]]", "not a number")]
    public void A_bad_vector_is_refused_at_its_line(string vector, string cause) => AssertRefused(
        () => Load([], [Folder.Write("a.jsonl", $"{{\"v\":[1,2]}}\n{{\"v\":{vector}}}")], Defaults), "line 2", cause);

    [Fact]
    public void A_pattern_gives_its_files_in_the_order_of_their_numbers()
    {
        foreach (var part in new[] { 10, 2, 1 })
        {
            Directory.CreateDirectory(Folder[$"day{part}"]);
            Folder.Write($"day{part}/part.jsonl", $$"""{"v":[{{part}},0],"f{{part}}":true}""");
        }

        var data = Load([], [.. FilePattern.Expand(Folder["day*/*.jsonl"])], Defaults);

        Assert.Equal([1, 2, 10], data.Vectors.Select(vector => vector[0]));
        data.AssertColumn("f2", FieldType.Bool, default, true, default);
        AssertRefused(() => FilePattern.Expand(Folder["*.csv"]), "No file matches");
    }

    [Fact]
    public void Files_of_vectors_must_agree_in_length() =>
        AssertRefused(
            () => Load([WriteVectors(1), Fixture("u1.npy")], [], Defaults), "u1.npy", "3 dimensions", "has 2");

    [Fact]
    public void Ids_beside_the_vectors_are_used_and_checked()
    {
        string[] vectors = [Folder.Write("v.jsonl", Both)];

        Assert.Equal(["a", "b"], Load(vectors, [], Defaults).Ids);
        AssertRefused(
            () => Load(vectors, [Folder.Write("a.csv", "id,n\nb,1\na,2\n")], Defaults), "line 2", "'a'", "'b'");
    }

    [Theory]
    [InlineData(1, "2 rows, but there are 1 vectors")]
    [InlineData(4, "2 rows, but there are 4 vectors")]
    public void Counts_are_compared_even_when_the_vectors_do_not_state_theirs(int rows, string cause)
    {
        var vectors = Folder.Write(
            "a.fvecs.gz", Gzip([.. Enumerable.Repeat(Bytes(1, 0), rows).SelectMany(row => row)]));

        AssertRefused(() => Load([vectors], [Folder.Write("a.jsonl", "{}\n{}\n")], Defaults), "a.jsonl, line", cause);
    }

    [Fact]
    public void Parts_without_rows_are_passed_over()
    {
        string[] parts =
        [
            Folder.Write("0.jsonl", ""), Folder.Write("1.jsonl", """{"emb":[1,2],"n":5}"""),
            Folder.Write("2.csv", "emb,n\n"), Folder.Write("3.jsonl", """{"emb":[3,4],"n":6}"""),
        ];

        var data = Load([], parts, Defaults);

        Assert.Equal([[1, 2], [3, 4]], data.Vectors);
        data.AssertColumn("n", FieldType.Int, 5, 6);
        AssertRefused(() => Load([], [parts[0], parts[2]], Defaults), "0.jsonl", "no rows");
    }

    [Fact]
    public void Another_column_can_hold_the_ids()
    {
        var data = Load("a.csv", "id,sku\n1,007\n", 1, Defaults with { IdColumn = "sku" });

        Assert.Equal(["007"], data.Ids);
        data.AssertColumn("source_id", FieldType.Int, 1);
    }

    [Fact]
    public void DiskANN_labels_stay_as_typed_and_a_blank_line_has_none() =>
        Load("labels.txt", "0,00\r\n\r\n007, é\r\n\r\n", 3)
            .AssertColumn("tags", FieldType.Tags, Tags("0", "00"), default, Tags("007", "é"));

    [Fact]
    public void A_sparse_matrix_gives_its_columns_as_tags() =>
        Load("a.spmat", SparseMatrix([3, 600, 3, 0, 2, 2, 3], 12, 507, 0), 3)
            .AssertColumn("tags", FieldType.Tags, Tags("12", "507"), Tags(), Tags("0"));

    [Theory]
    [InlineData(new long[] { long.MaxValue, 9, 1, 0, 1 }, "of its header")]
    [InlineData(new long[] { 1, 9, 1, 0, 5 }, "row 0")]
    [InlineData(new long[] { 1, 3, 1, 0, 1 }, "names column 4")]
    public void A_sparse_matrix_that_lies_is_refused(long[] header, string cause) =>
        AssertRefused(() => Load("a.spmat", SparseMatrix(header, 4), 1), cause);

    private static byte[] SparseMatrix(long[] headerAndStarts, params int[] columns) =>
        [.. Bytes(headerAndStarts), .. Bytes(columns), .. Bytes(Array.ConvertAll(columns, _ => 1f))];
}
