using System.Globalization;
using Apache.Arrow;
using Apache.Arrow.Ipc;
using Apache.Arrow.Types;
using Jag.Tools.Import;
using Jag.Tools.Tests.Support;

namespace Jag.Tools.Tests.Import;

/// <summary>
/// A pandas index and a folder's name are no columns of their file. The first release did not read them, so whatever it
/// built must still be built.
/// </summary>
public sealed class ImpliedColumnTests : ImportTest
{
    private const string Announcement = "the ids are those of pandas' index";

    [Theory]
    [InlineData("range-index.parquet")]
    [InlineData("range-index.feather")]
    public void Parts_whose_index_restarts_are_built_with_row_numbers(string name)
    {
        var bytes = File.ReadAllBytes(Fixture(name));
        string[] parts = [Folder.Write($"1-{name}", bytes), Folder.Write($"2-{name}", bytes)];

        Assert.All(["--input", "--vectors"], flag =>
        {
            var built = Cli.Run(["build", flag, .. parts, "--out", Folder["a.jag"]]).Succeeded();

            Assert.Contains("Ids: row numbers", built.Output, StringComparison.Ordinal);
            Assert.Contains("overlaps", Assert.Single(built.Error.Split('\n'), IsWarning), StringComparison.Ordinal);
            var rows = Cli.Run("export", Folder["a.jag"]).JsonLines;
            Assert.Equal("0 1 2 3 4 5", string.Join(' ', rows.Select(row => row.GetProperty("id"))));
        });

        static bool IsWarning(string line) => line.StartsWith("warning", StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(0, 1, 2, 1, "0 1 2 3")]
    [InlineData(7, 1, 0, 1, "7 8 0 1")]
    [InlineData(0, 2, 1, 2, "0 2 1 3")]
    [InlineData(-3, 2, 2, -2, "-3 -1 2 0")]
    [InlineData(0, 1, 1, 1, null)]
    [InlineData(-1, 2, 3, -2, null)]
    [InlineData(0, 3, 1, 2, null)]
    public void Indexes_give_the_ids_only_if_no_number_repeats(
        int start, int step, int nextStart, int nextStep, string? ids)
    {
        var data = Load([], [Frame("1", "id", start, step), Frame("2", "id", nextStart, nextStep)], Defaults);

        Assert.Equal(ids?.Split(' ') ?? new string?[4], data.Ids);
        Assert.Empty(data.Names);
    }

    [Fact]
    public void Ids_that_are_not_the_row_numbers_are_announced()
    {
        Load([], [Frame("1", "id", 0), Frame("2", "id", 2)], Defaults);
        Load([], [Frame("1", "id", 5)], Defaults with { IdColumn = "id" });
        Assert.Empty(Warnings);

        Load([], [Frame("1", "id", 5)], Defaults);
        Assert.Contains(Announcement, Assert.Single(Warnings), StringComparison.Ordinal);
    }

    [Fact]
    public void An_index_can_be_left_out_on_either_side()
    {
        var options = Declaring("id", null);

        Assert.Equal([null, null], Load([], [Frame("1", "id", 5)], options).Ids);
        Assert.Equal([null, null], Load([Frame("1", "id", 5)], [Frame("2", "id", 5)], options).Ids);
        Assert.Empty(Warnings);
    }

    [Theory]
    [InlineData("b.csv", "n,v\n1,[0.5 1]\n", null)]
    [InlineData("b.jsonl", """{"v":[0.5,1]}""", null)]
    [InlineData("b.csv", "id,v\nk,[0.5 1]\n", "5 6 k")]
    public void An_index_gives_ids_only_if_the_other_files_have_some(string name, string text, string? ids) =>
        Assert.Equal(
            ids?.Split(' ') ?? new string?[3], Load([], [Frame("a", "id", 5), Folder.Write(name, text)], Defaults).Ids);

    [Fact]
    public void An_index_yields_to_the_ids_of_the_other_side()
    {
        var table = Folder.Write("a.csv", "id,v\na,[0.5 1]\nb,[2 3]\n");

        Assert.Equal(["a", "b"], Load([Frame("1", "id", 5)], [table], Defaults).Ids);
        Assert.Equal(["a", "b"], Load([table], [Frame("1", "id", 5)], Defaults).Ids);
        Assert.Equal(2, Warnings.Count(warning => warning.Contains("paired by position", StringComparison.Ordinal)));
        Assert.Equal(2, Warnings.Count);
        Assert.Equal(["8", "9"], Load([Frame("1", "id", 5)], [Frame("2", "id", 8)], Defaults).Ids);
    }

    [Fact]
    public void An_index_that_gives_no_ids_is_a_field_even_if_it_restarts()
    {
        Load([], [Frame("1", "row", 0), Frame("2", "row", 0)], Defaults).AssertColumn("row", FieldType.Int, 0, 1, 0, 1);

        Load([], [Frame("1", "id", 5, column: "sku")], Defaults with { IdColumn = "sku" })
            .AssertColumn("source_id", FieldType.Int, 5, 6);
    }

    [Fact]
    public void An_implied_column_does_not_take_the_name_of_a_real_one()
    {
        var options = Defaults with { IdColumn = "sku" };

        LoadPart("id=7", "sku,source_id,v\nk,3,[0.5 1]\n", options).AssertColumn("source_id", FieldType.Int, 3);
        LoadPart("source_id=7", "sku,id,v\nk,3,[0.5 1]\n", options).AssertColumn("source_id", FieldType.Int, 3);
        AssertWarned("is left out");
    }

    [Fact]
    public void An_implied_column_is_left_out_of_a_full_schema()
    {
        var names = Enumerable.Range(0, Limits.MaxFields - 1).Select(i => $"f{i}").ToList();

        var data = LoadPart("a=1/b=2", $"v,{string.Join(',', names)}\n[0.5 1]{new string(',', names.Count)}\n");

        Assert.Equal([.. names, "a"], data.Names);
        AssertWarned("'b', which is not in the files' own columns, is left out");
    }

    [Fact]
    public void An_implied_column_that_has_no_type_is_left_out()
    {
        string[] parts = [Part("x=0.5", "v\n[0.5 1]\n"), Part("x=9007199254740993", "v\n[0.5 1]\n")];

        Assert.Empty(Load([], parts, Defaults).Names);
        AssertWarned("--column x:keyword");
        Load([], parts, Declaring("x", FieldType.Keyword))
            .AssertColumn("x", FieldType.Keyword, "0.5", "9007199254740993");
    }

    [Fact]
    public void A_folder_fills_no_gaps_in_a_column_that_its_file_has()
    {
        const string Gaps = "price,v\n,[0.5 1]\n4,[0.5 1]\n,[0.5 1]\n";

        LoadPart("price=low", Gaps).AssertColumn("price", FieldType.Int, default, 4, default);
        Load([], [Part("price=low", Gaps), Part("price=9", "v\n[0.5 1]\n")], Declaring("price", FieldType.Int))
            .AssertColumn("price", FieldType.Int, default, 4, default, 9);
        LoadInput("price=low/a.jsonl", "{\"v\":[0.5,1]}\n{\"v\":[0.5,1],\"price\":4}")
            .AssertColumn("price", FieldType.Int, default, 4);
    }

    private string Part(string folder, string text)
    {
        Directory.CreateDirectory(Folder[folder]);
        return Folder.Write($"{folder}/a.csv", text);
    }

    private Imported LoadPart(string folder, string text, ImportOptions? options = null) =>
        Load([], [Part(folder, text)], options ?? Defaults);

    /// <summary>Writes two vectors, and perhaps a column of text, under a named index.</summary>
    private string Frame(string name, string index, int start, int step = 1, string? column = null)
    {
        var vectors = new ListArray.Builder(FloatType.Default);
        for (var row = 0; row < 2; row++)
        {
            vectors.Append();
            ((FloatArray.Builder)vectors.ValueBuilder).AppendRange([0.5f, row]);
        }

        var columns = new RecordBatch.Builder().Append("v", true, vectors.Build());
        if (column is not null)
        {
            columns.Append(column, true, new StringArray.Builder().AppendRange(["a", "b"]).Build());
        }

        var range = string.Create(
            CultureInfo.InvariantCulture,
            $"\"name\":\"{index}\",\"start\":{start},\"stop\":{start + (2 * step)},\"step\":{step}");
        var batch = columns.Build();
        var schema = new Apache.Arrow.Schema(
            batch.Schema.FieldsList, [new("pandas", $$"""{"index_columns":[{"kind":"range",{{range}}}]}""")]);
        using var writer = new ArrowFileWriter(File.Create(Folder[$"{name}.arrow"]), schema);
        writer.WriteRecordBatch(batch);
        writer.WriteEnd();
        return Folder[$"{name}.arrow"];
    }
}
