using System.Text;
using Jag.Tools.Tests.Support;

namespace Jag.Tools.Tests.Queries;

[Collection(nameof(LineIndex))]
public sealed class RequestFileTests(LineIndex line) : IDisposable
{
    private const string Request = """{"query": 1.0, "filter": "name IN ('é', '007')"}""";

    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("utf-8", "\n")]
    [InlineData("utf-8", "\r\n \r\n")]
    [InlineData("utf-16", "\r\n")]
    [InlineData("utf-16BE", "\r")]
    [InlineData("iso-8859-1", "\n")]
    public void Requests_read_alike_however_they_were_saved(string encoding, string lineEnd)
    {
        File.WriteAllText(_folder["r.jsonl"], Request + lineEnd + Request + lineEnd, Encoding.GetEncoding(encoding));

        var lines = Search(_folder["r.jsonl"]).Succeeded().JsonLines;

        Assert.Equal([79, 79], lines.Select(result => result.GetProperty("hits")[0].GetProperty("row").GetInt32()));
    }

    [Theory]
    [InlineData("""{"query": 0""", "not valid JSON at byte 12")]
    [InlineData("""{"query": 0, "query": 1}""", "not valid JSON")]
    [InlineData("""{"query": 0, "filter": "\ud800"}""", "not valid Unicode")]
    [InlineData("""[0, "even"]""", "expected")]
    [InlineData("""{"filter": "even"}""", "expected")]
    [InlineData("""{"query": -1}""", "'-1'")]
    [InlineData("""{"query": 0.5}""", "'0.5'")]
    [InlineData("""{"query": 1e99}""", "'1e99'")]
    [InlineData("""{"query": [1, 2]}""", "a row of the query file")]
    [InlineData("""{"query": 3}""", "has 3 rows")]
    [InlineData("""{"query": 0, "filter": 5}""", "\"filter\" is text")]
    [InlineData("""{"query": 0, "Filter": "even"}""", "'Filter'")]
    [InlineData("""{"query": 0, "filter": "n <"}""", "position")]
    [InlineData("""{"query": 0, "filter": "colour = 1"}""", "colour")]
    public void A_bad_request_is_named_by_file_and_line(string request, string words) =>
        Search(_folder.Write("r.jsonl", $"{Request}\n\n{request}\n")).Failed(2, "r.jsonl, line 3", words);

    [Fact]
    public void An_empty_file_gives_a_warning() =>
        Assert.Contains("no requests", Search(_folder.Write("r.jsonl", "")).Succeeded().Error);

    private CommandResult Search(string requests) =>
        Cli.Run("search", line.Path, "--queries", line.Queries, "--requests", requests, "--format", "jsonl");
}
