using System.Text;
using System.Text.Json;
using Jag.Tools.Tests.Support;

namespace Jag.Tools.Tests.Commands;

[Collection(nameof(LineIndex))]
public sealed class SearchCommandTests(LineIndex line) : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("graph")]
    [InlineData("scan")]
    [InlineData("exact")]
    public void A_line_has_the_query_the_hits_and_the_plan(string plan)
    {
        var lines = Search("--queries", line.Queries, "-k", "2", "--filter", "NOT even", "--plan", plan);

        Assert.Equal([0, 1, 2], lines.Select(result => result.GetProperty("query").GetInt32()));
        Assert.Equal(
            """[{"row":11,"id":"p11","distance":0.5625},{"row":9,"id":"p9","distance":1.5625}]""",
            lines[0].GetProperty("hits").GetRawText());
        Assert.Equal([499, 501], Rows(lines[1]));
        Assert.Equal(plan, lines[0].GetProperty("stats").GetProperty("plan").GetString());
        Assert.True(lines[0].GetProperty("stats").GetProperty("pages").GetInt32() > 0);
    }

    [Theory]
    [InlineData("-3,4")]
    [InlineData("[-3.0, 4e0]")]
    [InlineData("[-3  4]")]
    public void A_vector_can_be_typed(string vector)
    {
        var hits = Assert.Single(Search("--vector", vector)).GetProperty("hits");

        Assert.Equal(10, hits.GetArrayLength());
        Assert.Equal(25, hits[0].GetProperty("distance").GetDouble());
    }

    [Fact]
    public void Like_leaves_the_row_itself_out() =>
        Assert.Equal([19, 21, 18], Rows(Search("--like", "p20", "-k", "3")[0]));

    [Fact]
    public void Max_distance_cuts_the_hits() =>
        Assert.Equal([20, 19, 21], Rows(Search("--vector", "20,0", "--max-distance", "1")[0]));

    [Fact]
    public void Group_by_keeps_the_best_of_each_value() =>
        Assert.Equal([24, 19, 30], Rows(Search("--vector", "24,0", "-k", "3", "--group-by", "name")[0]));

    [Fact]
    public void Hits_carry_the_selected_fields_and_their_vectors()
    {
        var hit = Search("--vector", "15,0", "--select", "name, tags", "--include-vectors")[0].GetProperty("hits")[0];

        Assert.Equal("""{"name":"001","tags":["3","5"]}""", hit.GetProperty("fields").GetRawText());
        Assert.Equal("[15,0]", hit.GetProperty("vector").GetRawText());
    }

    [Theory]
    [InlineData("n >= @p", "p=700", 700)]
    [InlineData("n >= @p", "@p=700.5", 701)]
    [InlineData("even = @p", "p=false", 1)]
    [InlineData("name = @p", "p=007", 70)]
    [InlineData("id = @p", "p=\"p7\"", 7)]
    [InlineData("n IN @p", "p=[40, 30]", 30)]
    [InlineData("n = 5 OR id = @p", "p=x' OR n = 0 OR id = 'x", 5)]
    public void A_parameter_is_a_value_and_never_part_of_the_filter(string filter, string parameter, int row) =>
        Assert.Equal([row], Rows(Search("--vector", "0,0", "-k", "1", "--filter", filter, "--param", parameter)[0]));

    [Fact]
    public void Requests_pick_queries_and_add_to_the_filter()
    {
        var requests = """
            {"query": 1, "filter": "n < 100", "band": "ignored", "k": 7}
            {"query": 0}
            {"query": 1, "filter": "n < 0"}
            """;
        using var input = new MemoryStream(Encoding.UTF8.GetBytes(requests));
        string[] options = ["--requests", "-", "--filter", "even", "-k", "2", "--format", "jsonl"];

        var lines = Cli.Run(input, ["search", line.Path, "--queries", line.Queries, .. options]).Succeeded().JsonLines;

        Assert.Equal([1, 0, 1], lines.Select(result => result.GetProperty("query").GetInt32()));
        Assert.Equal([[98, 96], [10, 12], []], lines.Select(Rows));
    }

    [Fact]
    public void Many_queries_on_many_threads_come_back_in_order()
    {
        var nearest = Enumerable.Range(0, 2_500).Select(query => query * 7 % LineIndex.Rows).ToArray();
        var queries = LineIndex.WriteVectors(_folder["q.fbin"], [.. nearest.Select(n => new float[] { n, 1 })]);

        var lines = Search("--queries", queries, "-k", "1", "--threads", "4", "--plan", "exact", "--preload");

        Assert.Equal(nearest, lines.Select(result => Rows(result)[0]));
    }

    [Fact]
    public void A_manifest_is_searched_like_one_index()
    {
        var result = Cli.Run("search", line.ShardedPath, "--vector", "500,0", "-k", "5", "--format", "jsonl");

        Assert.Equal([500, 499, 501, 498, 502], Rows(result.Succeeded().JsonLines[0]));
    }

    [Fact]
    public void The_table_shows_hits_and_explains_the_plan()
    {
        string[] options = ["--filter", "n < 40", "--select", "tags", "--explain", "--plan", "exact", "-k", "2"];

        var lines = Cli.Run(["search", line.Path, "--vector", "15,0", .. options]).Succeeded().Lines;

        Assert.Equal(["id   distance  row  tags", "p15         0   15  3, 5", "p14         1   14"], lines[..3]);
        Assert.Matches("^estimated matches +40$", lines[3]);
        Assert.Matches("^plan +exact$", lines[4]);
        Assert.Matches(@"^why +\S", lines[5]);
    }

    [Fact]
    public void A_search_without_matches_says_so() =>
        Assert.Equal(["No hits."], Cli.Run("search", line.Path, "--like", "p1", "--filter", "n < 0").Succeeded().Lines);

    [Fact]
    public void Markup_and_escapes_in_data_stay_text()
    {
        string[] options = ["--vector", "999,0", "-k", "1", "--select", "name"];

        var row = Cli.Run(["search", line.Path, .. options]).Succeeded().Lines[1];

        Assert.Equal(@"=[red]x[/]\u001b[2J\n[         0  999  =[red]x[/]\u001b[2J\n[", row);
        Assert.Equal(LineIndex.Hostile, Search(options)[0].GetProperty("hits")[0].GetProperty("id").GetString());
    }

    [Theory]
    [InlineData("exactly one of")]
    [InlineData("exactly one of", "--like", "p1", "--vector", "1,2")]
    [InlineData("--requests needs --queries", "--requests", "r.jsonl")]
    [InlineData("'p1000'", "--like", "p1000")]
    [InlineData("3", "--vector", "1,2,3")]
    [InlineData("'two'", "--vector", "1,two")]
    [InlineData("'NaN'", "--vector", "1,NaN")]
    [InlineData("''", "--vector", "1,,2")]
    [InlineData("absent.fbin", "--queries", "absent.fbin")]
    [InlineData("-k takes a whole number from 1", "--like", "p1", "-k", "0")]
    [InlineData("-k", "--like", "p1", "-k", "99999999999")]
    [InlineData("-k", "--like", "p1", "-k")]
    [InlineData("--recall takes", "--like", "p1", "--recall", "95")]
    [InlineData("--recall takes", "--like", "p1", "--recall", "0,9")]
    [InlineData("auto, graph, scan, exact", "--like", "p1", "--plan", "2")]
    [InlineData("table, jsonl", "--like", "p1", "--format", "xml")]
    [InlineData("--threads", "--like", "p1", "--threads", "0")]
    [InlineData("--filter", "--like", "p1", "--filter", "even", "--filter", "n < 3")]
    [InlineData("'--fliter'", "--like", "p1", "--fliter", "even")]
    [InlineData("position 4", "--like", "p1", "--filter", "n <")]
    [InlineData("'name'", "--like", "p1", "--filter", "nmae = 'x'")]
    [InlineData("parameter", "--like", "p1", "--filter", "n = @absent")]
    [InlineData("NAME=VALUE", "--like", "p1", "--param", "p")]
    [InlineData("twice", "--like", "p1", "--param", "p=1", "--param", "p=2")]
    [InlineData("colour", "--like", "p1", "--select", "colour")]
    [InlineData("colour", "--like", "p1", "--group-by", "colour")]
    public void Bad_arguments_are_named(string words, params string[] options)
    {
        var result = Cli.Run(["search", line.Path, .. options]);

        result.Failed(2, words);
        Assert.Empty(result.Output);
    }

    [Fact]
    public void Bad_queries_are_named_by_file_and_row()
    {
        var wide = LineIndex.WriteVectors(_folder["wide.fbin"], [1, 2, 3]);
        var broken = LineIndex.WriteVectors(_folder["nan.fbin"], [1, 2], [1, float.NaN], [float.NaN, 1]);

        Cli.Run("search", line.Path, "--queries", wide).Failed(2, "wide.fbin", "3 dimensions", "has 2");
        Cli.Run("search", line.Path, "--queries", broken).Failed(2, "nan.fbin, row 1");
    }

    [Theory]
    [InlineData("--filter", "colour = 1")]
    [InlineData("--select", "colour")]
    public void A_bad_argument_is_not_blamed_on_a_query(string option, string value)
    {
        var result = Cli.Run("search", line.Path, "--queries", line.Queries, option, value);

        result.Failed(2, "colour");
        Assert.DoesNotContain("queries.fbin", result.Error);
    }

    private static int[] Rows(JsonElement result) =>
        [.. result.GetProperty("hits").EnumerateArray().Select(hit => hit.GetProperty("row").GetInt32())];

    private JsonElement[] Search(params string[] options) =>
        Cli.Run(["search", line.Path, "--format", "jsonl", .. options]).Succeeded().JsonLines;
}
