using System.Text.RegularExpressions;
using Jag.Tools.Tests.Support;

namespace Jag.Tools.Tests.Commands;

/// <summary>The commands that look at an index without searching it: count, get, info and verify.</summary>
[Collection(nameof(LineIndex))]
public sealed class InspectionCommandTests(LineIndex line)
{
    [Theory]
    [InlineData("", "1000")]
    [InlineData("tags CONTAINS ALL ('3', '5')", "67")]
    [InlineData("n < @limit AND even", "5")]
    [InlineData("name = 'absent'", "0")]
    public void Count_prints_only_the_number(string filter, string count) => Assert.All(
        [line.Path, line.ShardedPath],
        path => Assert.Equal([count], Cli.Run("count", path, "--filter", filter, "--param", "limit=10").Lines));

    [Fact]
    public void Count_refuses_a_wrong_type() => Cli.Run("count", line.Path, "--filter", "n = 'x'").Failed(2, "'n'");

    [Fact]
    public void Get_prints_each_record_as_json()
    {
        var lines = Cli.Run("get", line.ShardedPath, "p3", "p2", "--format", "jsonl", "--include-vectors").Lines;

        Assert.Equal(
            [
                """{"row":3,"id":"p3","fields":{"n":3,"even":false,"name":"000","tags":["3"]},"vector":[3,0]}""",
                """{"row":2,"id":"p2","fields":{"n":2,"even":true,"name":"000","tags":[]},"vector":[2,0]}""",
            ],
            lines);
    }

    [Fact]
    public void Get_prints_markup_and_escapes_as_text()
    {
        const string Shown = @"=[red]x[/]\u001b[2J\n[";

        Assert.Equal(
            [$"id    {Shown}", "row   999", "n     999", "even  false", $"name  {Shown}", "tags  3"],
            Cli.Run("get", line.Path, LineIndex.Hostile).Succeeded().Lines);
    }

    [Theory]
    [InlineData("P1")]
    [InlineData("@p1")]
    [InlineData("")]
    public void Get_refuses_an_unknown_id_before_it_prints(string id)
    {
        var result = Cli.Run("get", line.Path, "p1", id);

        result.Failed(2, $"No row has the id '{id}'");
        Assert.Empty(result.Output);
    }

    [Fact]
    public void Info_as_json_has_the_schema_and_the_sizes()
    {
        var info = Assert.Single(Cli.Run("info", line.Path, "--format", "jsonl").Succeeded().JsonLines);

        Assert.Equal(1000, info.GetProperty("rows").GetInt32());
        Assert.Equal("l2", info.GetProperty("metric").GetString());
        Assert.Equal(new FileInfo(line.Path).Length, info.GetProperty("fileBytes").GetInt64());
        Assert.Equal(
            ["int", "bool", "keyword", "tags"],
            info.GetProperty("fields").EnumerateArray().Select(field => field.GetProperty("type").GetString()));
        Assert.NotEmpty(info.GetProperty("buckets").EnumerateArray());
        var hotBytes = info.GetProperty("sections").EnumerateArray()
            .Where(section => section.GetProperty("hot").GetBoolean())
            .Sum(section => section.GetProperty("bytes").GetInt64());
        Assert.Equal(hotBytes / 1000.0, info.GetProperty("hotBytesPerRow").GetDouble(), tolerance: 0.01);
    }

    [Fact]
    public void Info_as_tables_describes_a_manifest()
    {
        var lines = Cli.Run("info", line.ShardedPath).Succeeded().Lines;

        string[] expected = ["^rows +1,000$", "^vectors +2 x float32$", "^shards +3$", "^n +int", "^bucket", "^nodes "];
        Assert.All(expected, pattern => Assert.Contains(lines, text => Regex.IsMatch(text, pattern)));
    }

    [Fact]
    public void Verify_passes_a_whole_index_and_a_manifest() => Assert.All(
        [line.Path, line.ShardedPath],
        path => Assert.StartsWith($"{path}: ok, 1,000 rows", Cli.Run("verify", path).Succeeded().Output));

    [Fact]
    public void Verify_names_the_section_of_a_flipped_byte()
    {
        using var folder = new TempFolder();
        var bytes = File.ReadAllBytes(line.Path);
        bytes[bytes.Length / 2] ^= 1;

        var result = Cli.Run("verify", folder.Write("flipped.jag", bytes));

        result.Failed(1, "flipped.jag", "section");
        Assert.Empty(result.Output);
    }
}
