using System.Text;
using Jag.Tools.Import;
using Jag.Tools.Import.Files;

namespace Jag.Tools.Tests.Import;

public sealed class CsvTests : ImportTest
{
    private const string Clean = """
        id,name,price,sale,added,tags
        007,"Café, ""crème""!",1234.5,true,2024-03-24,a|b
        8,Müsli €,2,false,2024-01-02,c

        """;

    private const string NameCell = "\"Café, \"\"crème\"\"!\"";

    public static TheoryData<string, string> Spellings => new()
    {
        { "a.csv", Clean },
        { "A.CSV", Clean.Replace("\n", "\r\n") },
        { "a.csv", Clean.Replace('\n', '\r') },
        { "a.csv", Clean.TrimEnd() },
        { "a.csv", $"{Clean}\n,,,,,\n,,,,,\n \n" },
        { "a.csv", $"Catalogue\n\n{Clean}" },
        { "a.csv", $"Catalogue,,,,,\n,,,,,\n{Clean}" },
        { "a.csv", $"# made by hand, in March, by us\n{Clean}" },
        { "a.csv", $"sep=,\n{Clean}" },
        { "a.csv", Clean.Replace("\n", ",\n") },
        { "a.csv", Clean.Replace("id,name,", " id , \"name\" ,").Replace(",2,", ", 2 ,") },
        { "a.csv", Clean.Replace("true", "TRUE").Replace("false", "No") },
        { "a.csv", Clean.Replace("true", "Y").Replace("false", "N") },
        { "a.csv", Clean.Replace("1234.5", "\"1,234.50\"") },
        { "a.csv", Clean.Replace("2024-03-24", "3/24/2024").Replace("2024-01-02", "1/2/2024") },
        { "a.csv", Clean.Replace("a|b", "\"[\"\"a\"\", \"\"b\"\"]\"").Replace(",c\n", ",['c']\n") },
        { "a.csv", Separated(';').Replace("1234.5", "1.234,5").Replace("2024-01-02", "02.01.2024") },
        { "a.csv", Separated(';').Replace("1234.5", "1\u202F234,50").Replace("true", "VRAI") },
        { "a.tsv", Separated('\t') },
        { "a.txt", Separated('\t') },
        { "a.csv", Separated('\t') },
    };

    [Theory]
    [MemberData(nameof(Spellings))]
    public void A_file_as_people_save_it_reads_like_the_clean_one(string name, string text) =>
        AssertClean(Load(name, text, 2));

    [Theory]
    [InlineData("utf-8", true)]
    [InlineData("utf-16", true)]
    [InlineData("utf-16", false)]
    [InlineData("utf-16BE", true)]
    [InlineData("utf-32", true)]
    [InlineData("windows-1252", false)]
    public void The_encoding_is_found(string name, bool hasMark)
    {
        var encoding = Utf8TextStream.FindEncoding(name)!;

        AssertClean(Load("a.csv", [.. hasMark ? encoding.Preamble : [], .. encoding.GetBytes(Clean)], 2));
    }

    [Fact]
    public void Another_code_page_must_be_named()
    {
        var cyrillic = Utf8TextStream.FindEncoding("cp1251")!;
        var content = cyrillic.GetBytes("city\nМосква\n");

        AssertRefused(() => Load("a.csv", content, 1), "line 2", "--encoding");
        Load("a.csv", content, 1, Defaults with { Encoding = cyrillic })
            .AssertColumn("city", FieldType.Keyword, "Москва");
    }

    [Fact]
    public void Two_encodings_in_one_file_are_refused()
    {
        byte[] utf8 = [.. "é\n"u8], legacy = [0xE9, (byte)'\n'];

        AssertRefused(() => Load("a.csv", [.. "x\n"u8, .. utf8, .. legacy], 2), "line 3", "--encoding");
        AssertRefused(() => Load("a.csv", [.. "x\n"u8, .. legacy, .. utf8], 2), "line 3", "--encoding");
    }

    [Fact]
    public void Characters_that_straddle_a_buffer_survive()
    {
        var names = Enumerable.Range(0, 30_000).Select(i => $"€😀{i}").ToArray();

        var data = Load("a.csv", $"name\r\n{string.Join("\r\n", names)}", names.Length);

        data.AssertColumn("name", FieldType.Keyword, [.. names.Select(name => (FieldValue)name)]);
    }

    [Fact]
    public void A_blank_line_between_rows_needs_a_decision()
    {
        const string Text = "n,m\n1,1\n\n2,2\n";

        AssertRefused(() => Load("a.csv", Text, 2), "a.csv, line 3", "--blank-lines skip", "--blank-lines keep");
        Load("a.csv", Text, 2, Defaults with { BlankLines = BlankLines.Skip }).AssertColumn("n", FieldType.Int, 1, 2);
        Load("a.csv", Text, 3, Defaults with { BlankLines = BlankLines.Keep })
            .AssertColumn("n", FieldType.Int, 1, default, 2);
    }

    [Fact]
    public void Rows_of_empty_cells_count_as_far_as_there_are_vectors() =>
        Load("a.csv", "n,m\n,\n1,1\n,\n,\n", 3).AssertColumn("n", FieldType.Int, default, 1, default);

    [Theory]
    [InlineData("a,b\n1,2\n3\n5,6\n", "line 3", "1 cells")]
    [InlineData("a,b\n1,\"x\ny\"\n3,4,5\n5,6\n", "line 4", "3 cells")]
    [InlineData("Title\n\na,b\n1,2\n3,4,5\n5,6\n", "line 5", "header on line 3")]
    [InlineData("a,b\n\"1\",5\" disk\n2,3\" disk\n3,x\n", "line 2", "--quotes off")]
    [InlineData("a,b\n1,2\n3,\"open\n5,6\n", "line 3", "do not pair up")]
    [InlineData("a,a\n1,2\n3,4\n5,6\n", "line 1", "two columns are named 'a'")]
    [InlineData("a,b\n1,2\na,b\n5,6\n", "line 3", "repeats the header")]
    [InlineData("1,2\n3,4\n5,6\n7,8\n", "line 1", "looks like data")]
    [InlineData("id,b\nx,2\n,4\nz,6\n", "line 3", "no 'id'")]
    [InlineData("a,b\n1,2\n3,4\n", "line 3", "2 rows, but there are 3 vectors")]
    [InlineData("a,b\n1,2\n3,4\n5,6\n7,8\n", "line 5", "4 rows, but there are 3 vectors")]
    public void A_malformed_file_is_refused_at_its_line(string text, string line, string cause) =>
        AssertRefused(() => Load("a.csv", text, 3), $"a.csv, {line}:", cause);

    [Fact]
    public void Inch_marks_in_a_file_without_quoting_are_text() =>
        Load("a.tsv", "n\tname\n1\t5\" disk\n2\t3\" disk\n", 2)
            .AssertColumn("name", FieldType.Keyword, "5\" disk", "3\" disk");

    [Fact]
    public void A_single_column_is_not_split_at_its_tags() =>
        Load("a.csv", "tags\na|b\nc|d\n", 2).AssertColumn("tags", FieldType.Tags, Tags("a", "b"), Tags("c", "d"));

    [Fact]
    public void The_unnamed_index_column_of_pandas_gets_a_name() =>
        Assert.Equal(["column1", "a"], Load("a.csv", ",a\n0,x\n1,y\n", 2).Names);

    [Fact]
    public void A_row_past_the_limit_is_refused() =>
        AssertRefused(() => Load("a.csv", $"a,b\n1,\"{new string('x', 17 << 20)}", 1), "line 2", "limit");

    private static string Separated(char delimiter) =>
        Clean.Replace(NameCell, "NAME").Replace(',', delimiter).Replace("NAME", NameCell);

    private static void AssertClean(Imported data)
    {
        Assert.Equal(["007", "8"], data.Ids);
        Assert.Equal(["name", "price", "sale", "added", "tags"], data.Names);
        data.AssertColumn("name", FieldType.Keyword, "Café, \"crème\"!", "Müsli €");
        data.AssertColumn("price", FieldType.Float, 1234.5, 2.0);
        data.AssertColumn("sale", FieldType.Bool, true, false);
        data.AssertColumn("added", FieldType.Timestamp, Instant("2024-03-24Z"), Instant("2024-01-02Z"));
        data.AssertColumn("tags", FieldType.Tags, Tags("a", "b"), Tags("c"));
    }
}
