using Jag.Tools.Import;

namespace Jag.Tools.Tests.Import;

/// <summary>Text as databases, Python and other programs write it.</summary>
public sealed class DumpTests : ImportTest
{
    private static readonly float[][] Two = [[0.5f, -1], [2, 0.25f]];

    [Theory]
    [InlineData("a.csv", "7,kettle,\"[0.5,-1]\"\n8,pan,\"[2,0.25]\"\n")]
    [InlineData("a.csv", "7;kettle;[0.5, -1]\r\n8;pan;[2, 0.25]")]
    [InlineData("a.csv", "7\tkettle\t[0.5,-1]\n8\tpan\t[2,0.25]\n")]
    [InlineData("a.csv", "Kitchen\n7,kettle,\"[0.5,-1]\"\n8,pan,\"[2,0.25]\"\n")]
    [InlineData("a.csv", "7,kettle,\"[0.5,-1]\",\n8,pan,\"[2,0.25]\",\n")]
    [InlineData("a.tsv", "7\tkettle\t{0.5,-1}\n8\tpan\t{2,0.25}\n")]
    public void A_line_with_a_vector_is_no_header(string name, string text)
    {
        var data = LoadInput(name, text);

        Assert.Equal(Two, data.Vectors);
        Assert.Equal(["column1", "column2"], data.Names);
        data.AssertColumn("column2", FieldType.Keyword, "kettle", "pan");
        AssertWarned("no header");
    }

    [Fact]
    public void A_first_row_that_is_mostly_empty_is_no_title() =>
        Assert.Equal(Two, LoadInput("a.csv", "7,,,,\"[0.5,-1]\"\n8,a,b,c,\"[2,0.25]\"\n").Vectors);

    [Fact]
    public void A_name_in_brackets_is_still_a_name() =>
        LoadInput("a.csv", "v,\"[0, 10]\"\n\"[0.5,1]\",3\n").AssertColumn("[0, 10]", FieldType.Int, 3);

    [Theory]
    [InlineData("{0.5,-1}", "{2,0.25}")]
    [InlineData("[np.float32(0.5), np.float32(-1.0)]", "[np.float64(2.0), np.float16(0.25)]")]
    [InlineData("array([ 0.5, -1. ], dtype=float32)", "array([2.  ,\n       0.25])")]
    [InlineData("tensor([ 0.5000, -1.0000])", "tensor([2.0000, 0.2500], device='cuda:0')")]
    public void Vectors_are_read_as_their_writers_spell_them(string first, string second) =>
        Assert.Equal(Two, LoadInput("a.csv", $"n,v\n1,\"{first}\"\n2,\"{second}\"\n").Vectors);

    [Theory]
    [InlineData("[0.5 1.5 ... 2.5\n 3.5]")]
    [InlineData("array([0.5, 1.5, ..., 2.5], shape=(1536,), dtype=float32)")]
    public void An_array_that_NumPy_shortened_is_refused(string cell) =>
        AssertRefused(() => LoadInput("a.csv", $"n,v\n1,\"{cell}\"\n"), "line 2", "NumPy shortened", ".tolist()");

    [Theory]
    [InlineData("""{steel,"hand, wash"}""", "{}", "{it's,NULL}")]
    [InlineData("[steel, 'hand, wash']", "[]", """[NULL, 'it\'s']""")]
    [InlineData("""["steel", "hand,\u0020wash"]""", "[]", """["it's", null]""")]
    [InlineData("['steel' 'hand, wash']", "[]", """array(["it's"], dtype=object)""")]
    public void Lists_are_tags_as_their_writers_spell_them(string first, string second, string third) =>
        Cells(first, second, third)
            .AssertColumn("x", FieldType.Tags, Tags("steel", "hand, wash"), Tags(), Tags("it's"));

    [Theory]
    [InlineData("[3, 3]", "[-7]")]
    [InlineData("{3,3}", "{-7}")]
    [InlineData("[3 3]", "[-7]")]
    public void Lists_of_whole_numbers_are_tags(string first, string second) =>
        Cells(first, second).AssertColumn("x", FieldType.Tags, Tags("3", "3"), Tags("-7"));

    [Fact]
    public void Dates_are_kept_from_the_first_year_to_the_last()
    {
        FieldValue[] expected = [Instant("0001-01-01Z"), Instant("1500-06-30Z"), Instant("9999-12-31T23:59:59Z")];

        Cells("0001-01-01", "30.06.1500", "9999-12-31 23:59:59").AssertColumn("x", FieldType.Timestamp, expected);
        Load("a.json", """[{"x":"0001-01-01T00:00:00"},{"x":"1500-06-30"},{"x":"9999-12-31T23:59:59Z"}]""", 3)
            .AssertColumn("x", FieldType.Timestamp, expected);
    }

    [Theory]
    [InlineData("0000-00-00")]
    [InlineData("infinity")]
    [InlineData("9999-12-31T23:00:00-05:00")]
    public void One_odd_cell_above_dates_is_pointed_out(string odd)
    {
        Cells(odd, "2024-01-01").AssertColumn("x", FieldType.Keyword, odd, "2024-01-01");
        AssertWarned($"line 2: '{odd}'");
    }

    [Fact]
    public void The_escapes_of_COPY_are_decoded_when_asked()
    {
        const string Text = "a\tb\n\"x\\ty\\nz\t\\N\nD:\\\\new\t{\"q\\\\\"\"}\n\\.\n";

        var data = Load("a.tsv", Text, 2, Defaults with { Escapes = true });

        data.AssertColumn("a", FieldType.Keyword, "\"x\ty\nz", @"D:\new");
        data.AssertColumn("b", FieldType.Tags, default, Tags("q\""));
    }

    [Fact]
    public void Backslashes_that_are_no_escapes_raise_no_warning()
    {
        Load("a.tsv", "a\tb\nD:\\new\\files\t1\n", 1).AssertColumn("a", FieldType.Keyword, @"D:\new\files");
        Assert.Empty(Warnings);
    }

    [Theory]
    [InlineData(null)]
    [InlineData("reply.data[0].embedding")]
    [InlineData("reply.data.embedding")]
    public void A_vector_may_lie_within_a_list_of_one_object(string? column)
    {
        const string Text = """
            {"reply":{"data":[{"index":0,"embedding":[0.5,-1]}],"model":"m"}}
            {"reply":{"data":[{"index":0,"embedding":[2,0.25]}],"model":"m"}}
            """;
        var options = Defaults with { VectorColumn = column };

        var data = LoadInput("a.jsonl", Text, options);

        Assert.Equal(Two, data.Vectors);
        Assert.Equal(["reply.data.index", "reply.model"], data.Names);
        AssertRefused(
            () => LoadInput("a.jsonl", Text.Replace("0.25]}", "0.25]},{}"), options), "line 2", "several items");
    }

    [Fact]
    public void Labels_are_not_taken_for_the_vectors_because_the_first_vector_has_a_gap() =>
        AssertRefused(() => LoadInput("a.jsonl", """{"labels":[4,2],"v":[0.5,null]}"""), "line 1", "not a number");

    [Theory]
    [InlineData("a.jsonl", """{"v":[4,2,7],"faces":[{"at":[0.5,1]}]}""", new[] { 4f, 2, 7 })]
    [InlineData("a.jsonl", """{"v":[4,2,7],"scores":[0.5,null]}""", new[] { 4f, 2, 7 })]
    [InlineData("a.csv", "v,at\n[4 2 7],\"{0.5,1}\"\n", new[] { 4f, 2, 7 })]
    [InlineData("a.jsonl", """{"labels":[4,2],"data":[{"v":[0.5,1,2]}]}""", new[] { 0.5f, 1, 2 })]
    [InlineData("a.csv", "labels,v\n[4 2],\"array([0.5, 1])\"\n", new[] { 0.5f, 1 })]
    public void A_column_of_whole_numbers_holds_the_vectors_if_other_kinds_of_list_are_shorter(
        string name, string text, float[] vector)
    {
        Assert.Equal([vector], LoadInput(name, text).Vectors);
        AssertWarned("--vector-column");
    }

    [Fact]
    public void Ids_that_are_all_null_give_way_to_row_numbers()
    {
        const string Row = "{\"id\":null,\"v\":[0.5,1]}\n";

        var data = LoadInput("a.jsonl", Row + Row);

        Assert.Equal([null, null], data.Ids);
        Assert.Empty(data.Names);
        AssertRefused(() => LoadInput("a.jsonl", Row + Row.Replace("null", "1")), "line 1", "no 'id'");
        AssertRefused(() => LoadInput("a.jsonl", Row, Defaults with { IdColumn = "id" }), "line 1", "no 'id'");
    }

    [Fact]
    public void A_whole_number_is_the_same_id_as_a_float_but_text_stays_as_typed()
    {
        Assert.Equal(
            ["4", "50", "6.5", "7.0"],
            Load("a.json", """[{"id":4.0},{"id":5e1},{"id":6.5},{"id":"7.0"}]""", 4).Ids);
        Assert.Empty(Warnings);
        Load("a.jsonl", """{"id":1.2345678901234568e18}""", 1);
        AssertWarned("saved as a float");
    }

    [Fact]
    public void Ids_that_the_user_names_are_taken_from_a_table_of_vectors_or_missed()
    {
        string[] vectors = [Folder.Write("v.jsonl", """{"meta":{"key":"k1"},"v":[0.5,1]}""")];

        Assert.Equal(["k1"], Load(vectors, [], Defaults with { IdColumn = "meta.key" }).Ids);
        Assert.All(Load(vectors, [], Defaults with { IdColumn = "key" }).Ids, Assert.Null);
        Assert.Single(Warnings, warning => warning.Contains("no 'key'", StringComparison.Ordinal));
    }

    [Fact]
    public void A_row_that_nests_too_deeply_is_not_called_invalid()
    {
        var deep = $"{{\"v\":[0.5,1],\"x\":{new string('[', 70)}{new string(']', 70)}}}";

        var refusal = Assert.Throws<InputException>(() => LoadInput("a.jsonl", deep));

        Assert.Contains("depth, 64 levels", refusal.Message, StringComparison.Ordinal);
        Assert.DoesNotContain("valid", refusal.Message, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("a.csv", "0,1\n0.5,-1\n2,0.25\n")]
    [InlineData("a.csv", ",0,1\r\n0,0.5,-1\r\n1,2,0.25\r\n,,\r\n")]
    [InlineData("a.csv", "\"\",\"V1\",\"V2\"\n\"1\",0.5,-1\n\"2\",2,0.25\n")]
    [InlineData("a.csv", "0,5;-1\n2;0,25\n")]
    [InlineData("a.csv", "Vectors of 2024,,\n\nID,d0,d1\nk,0.5,\u22121\nl,2,0.25\n")]
    [InlineData("a.csv", "sep=;\n0.5;-1;\n2;0.25;\n")]
    [InlineData("a.tsv", "0.5\t-1\n2\t0.25")]
    [InlineData("a.txt", "# saved\n5.0e-01 -1.0e+00\n 2.0e+00  2.5e-01\n")]
    public void Vectors_may_have_a_number_in_each_cell(string name, string text) =>
        Assert.Equal(Two, LoadInput(name, text).Vectors);

    [Theory]
    [InlineData("1,0.5,0.25\n2,0.5,0.25\n")]
    [InlineData("0.5,0.25,1\n0.5,0.25,0\n")]
    [InlineData("price,weight\n0.5,0.25\n")]
    [InlineData("#DIV/0!,0.5\n0.5,0.25\n")]
    [InlineData("0.5,0.25\n#N/A,0.5\n")]
    [InlineData("d0,d1\n0.5,0.25\n0.5\n")]
    [InlineData("0,1\n0.5,0.25\n0,1\n0.5,0.25\n")]
    public void Numbers_that_may_not_all_be_components_are_refused(string text) =>
        AssertRefused(() => LoadInput("a.csv", text), "a.csv, line");

    [Fact]
    public void Numbered_columns_may_each_hold_a_vector() => Assert.Equal(
        [[2, 3]], LoadInput("a.csv", "v1,v2\n[0.5 1],[2 3]\n", Defaults with { VectorColumn = "v2" }).Vectors);

    [Theory]
    [InlineData("$4.50", "$12")]
    [InlineData("4.5 €", "12 €")]
    [InlineData("5%", "12%")]
    public void Amounts_with_their_unit_are_pointed_out_as_text(string first, string second)
    {
        Cells(first, second).AssertColumn("x", FieldType.Keyword, first, second);
        AssertWarned("makes all of 'x' text");
    }

    [Fact]
    public void An_id_may_stand_before_the_numbers() =>
        Assert.Equal(["k", "007"], LoadInput("a.csv", "id,d0,d1\nk,1,2\n007,3,4\n").Ids);

    private Imported Cells(params string[] cells) => Load(
        "a.csv", $"x,y\n{string.Concat(cells.Select(cell => $"\"{cell.Replace("\"", "\"\"")}\",k\n"))}", cells.Length);
}
