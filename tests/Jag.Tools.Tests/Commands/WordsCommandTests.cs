using System.Text.Json;
using Jag.Tools.Tests.Support;

namespace Jag.Tools.Tests.Commands;

public sealed class WordsCommandTests : IDisposable
{
    private readonly TempFolder _folder = new();
    private readonly string _vectors;
    private readonly string _rows;

    public WordsCommandTests()
    {
        _vectors = LineIndex.WriteVectors(_folder["v.fbin"], [0, 0], [1, 0], [2, 0], [3, 0]);
        _rows = _folder.Write(
            "rows.csv",
            """
            id,shop,body
            a,north,A blue pot that has a long handle
            b,south,Two red kettles
            c,south,"Kettle XR-500, in a dull shade of red"
            d,south,
            """);
        Build(Index, "--column", "body:text").Succeeded();
    }

    private string Index => _folder["shop.jag"];

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("b c", "--text", "red kettle")]
    [InlineData("c", "--text", "red kettle", "--offset", "1")]
    [InlineData("c", "--text", "xr500", "--text-field", "body")]
    [InlineData("c a b d", "--text", "xr500", "--vector", "0,0")]
    [InlineData("a c b d", "--text", "xr500", "--vector", "0,0", "--fusion", "weighted", "--text-weight", "0.3")]
    [InlineData("a c d", "--text", "handle", "--like", "b")]
    [InlineData("c b", "--vector", "3,0", "--filter", "body MATCH 'red kettle'")]
    [InlineData("d c", "--vector", "3,0", "-k", "1", "--group-by", "shop", "--group-size", "2")]
    public void Words_rank_and_filter_the_hits(string ids, params string[] options) =>
        Assert.Equal([ids], Search(options));

    [Fact]
    public void A_table_has_a_score_and_only_with_a_vector_a_distance()
    {
        Assert.Matches(@"^id +score +row$", Cli.Run("search", Index, "--text", "pot").Succeeded().Lines[0]);
        Assert.Matches(
            @"^id +score +distance +row$", Cli.Run("search", Index, "--text", "pot", "--like", "d").Lines[0]);
    }

    [Fact]
    public void A_file_of_requests_may_have_words_a_vector_or_both()
    {
        var words = _folder.Write("w.jsonl", """{"text":"pot"}""" + "\n" + """{"text":"red","filter":"id != 'b'"}""");
        var mixed = _folder.Write(
            "m.jsonl", """{"query":3}""" + "\n" + """{"text":"pot"}""" + "\n" + """{"text":"pot","query":3}""");

        Assert.Equal(["a", "c"], Search("--requests", words));
        Assert.Equal(["d c b a", "a", "a d c b"], Search("--requests", mixed, "--queries", _vectors));
        Cli.Run("search", Index, "--requests", mixed).Failed(2, "line 1", "--queries");
    }

    [Fact]
    public void Count_gives_each_value_of_a_field_most_first()
    {
        var table = Cli.Run("count", Index, "--by", "shop").Succeeded();
        var lines = Cli.Run(
            "count", Index, "--by", "shop", "--filter", "body IS NOT NULL", "--limit", "1", "--format", "jsonl");

        Assert.Matches(@"^shop +count south +3 north +1$", string.Join(' ', table.Lines));
        Assert.Equal(["""{"value":"south","count":2}"""], lines.Succeeded().Lines);
        Cli.Run("count", Index, "--by", "body").Failed(2, "Cannot count by 'body'");
    }

    [Fact]
    public void A_text_field_is_suggested_and_never_inferred()
    {
        var built = Build(_folder["plain.jag"]).Succeeded();

        Assert.Contains("--column body:text", built.Error + built.Output);
        Assert.DoesNotContain("shop:text", built.Error + built.Output);
        Cli.Run("search", _folder["plain.jag"], "--text", "pot").Failed(2, "no field of type text");
    }

    [Theory]
    [InlineData("body:stored")]
    [InlineData("body:keyword")]
    public void A_type_that_the_user_chose_is_not_questioned(string column)
    {
        var built = Build(_folder["plain.jag"], "--column", column).Succeeded();

        Assert.DoesNotContain("body:text", built.Error + built.Output);
    }

    private static string Ids(JsonElement result) =>
        string.Join(' ', result.GetProperty("hits").EnumerateArray().Select(hit => hit.GetProperty("id").GetString()));

    private CommandResult Build(string path, params string[] options) =>
        Cli.Run(["build", "--vectors", _vectors, "--attributes", _rows, "--out", path, .. options]);

    private string[] Search(params string[] options) =>
        [.. Cli.Run(["search", Index, "--format", "jsonl", .. options]).Succeeded().JsonLines.Select(Ids)];
}
