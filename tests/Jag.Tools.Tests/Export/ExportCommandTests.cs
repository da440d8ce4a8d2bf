using System.Text.Json;
using System.Text.RegularExpressions;
using Jag.Tools.Tests.Import;
using Jag.Tools.Tests.Support;

namespace Jag.Tools.Tests.Export;

public sealed partial class ExportCommandTests : ImportTest
{
    private const string Formula = "=HYPERLINK(\"x\")";
    private const string Markup = "[red]\u001b[2J\né";

    private static readonly Field[] Fields =
    [
        new("n", FieldType.Int), new("whole", FieldType.Float), new("ok", FieldType.Bool),
        new("at", FieldType.Timestamp), new("vector", FieldType.Keyword), new("date text", FieldType.Keyword),
        new("tags", FieldType.Tags), new("meta", FieldType.Stored), new("unset", FieldType.Int),
    ];

    private static readonly (string Id, float[] Vector, FieldValue[] Values)[] Rows =
    [
        (Formula, [1, 127],
        [
            long.MinValue, 3.0, true, FieldValue.FromUnixNanoseconds(1_709_528_767_123_456_789), Markup, "03/04/2024",
            Tags("007", "a|b"), FieldValue.FromJson(JsonElement.Parse("""{"a":{"b":[1,null]}}""")), default,
        ]),
        ("007", [0, 5], [(1L << 53) + 1, -1e300, false, default, "", "NA", Tags(), default, default]),
    ];

    private string Index => Folder["a.jag"];

    [Theory]
    [InlineData(VectorType.Float32, "--out", "all.jsonl.gz")]
    [InlineData(VectorType.Int8, "--out", "all.jsonl")]
    [InlineData(VectorType.Float16, "--vectors", "v.npy")]
    [InlineData(VectorType.Int8, "--vectors", "v.i8bin")]
    [InlineData(VectorType.UInt8, "--vectors", "v.bvecs")]
    [InlineData(VectorType.UInt8, "--vectors", "v.fbin")]
    public void The_printed_command_builds_the_same_data(VectorType type, string flag, string name)
    {
        Build(type);
        string[] attributes = flag == "--vectors" ? ["--attributes", Folder["a.jsonl"]] : [];

        var printed = Cli.Run(["export", Index, flag, Folder[name], .. attributes]).Succeeded().Error;
        var words = ShellWord().Matches(printed[printed.IndexOf("jag build", StringComparison.Ordinal)..]);
        Cli.Run([.. words.Select(word => word.Value.Trim('\'')).ToArray()[1..^1], Folder["b.jag"]]).Succeeded();

        using var again = JagIndex.Open(Folder["b.jag"]);
        Assert.Equal((Metric.Cosine, type), (again.Metric, again.Schema.VectorType));
        Assert.Equal(Fields, again.Schema.Fields);
        Assert.Equal(Rows.Select(row => row.Id), again.Read().Select(record => record.Id));
        Assert.Equal(Rows.Select(row => row.Vector), again.Read().Select(record => record.Vector.ToArray()));
        Assert.Equal(
            Rows.Select(row => row.Values),
            again.Read().Select(record => Array.ConvertAll(Fields, field => record.Fields[field.Name])));
    }

    [Fact]
    public void Standard_output_gets_one_line_for_each_match_and_no_raw_escape()
    {
        Build(VectorType.Float32);

        var result = Cli.Run("export", Index, "--filter", "ok").Succeeded();

        Assert.Equal(Markup, Assert.Single(result.JsonLines).GetProperty("vector").GetString());
        Assert.DoesNotContain('\u001b', result.Output);
    }

    [Fact]
    public void A_spreadsheet_gets_formulas_as_text_and_negative_numbers_as_numbers()
    {
        Build(VectorType.Float32);

        Cli.Run("export", Index, "--attributes", Folder["a.csv"]).Succeeded();

        Assert.StartsWith(
            "\"'=HYPERLINK(\"\"x\"\")\",-9223372036854775808,3.0,true,", File.ReadAllLines(Folder["a.csv"])[1]);
    }

    [Fact]
    public void An_npy_file_has_the_bytes_that_NumPy_writes()
    {
        Cli.Run("build", "--vectors", Fixture("u1.npy"), "--out", Index).Succeeded();

        Cli.Run("export", Index, "--vectors", Folder["v.npy"]).Succeeded();

        Assert.Equal(File.ReadAllBytes(Fixture("u1.npy")), File.ReadAllBytes(Folder["v.npy"]));
    }

    [Theory]
    [InlineData("--vectors", "v.u8bin", "cannot hold")]
    [InlineData("--vectors", "v.txt", ".npy")]
    [InlineData("--attributes", "a.xlsx", ".jsonl")]
    [InlineData("--attributes", "a.jag", "overwrite")]
    public void A_refused_export_writes_nothing(string flag, string name, string words)
    {
        Build(VectorType.Float32);

        Cli.Run("export", Index, flag, Folder[name]).Failed(2, words);

        Assert.Equal([Index], Directory.GetFiles(Folder.Path));
    }

    [Theory]
    [InlineData("--out", "a.jsonl")]
    [InlineData("--vectors", "a.npy")]
    [InlineData("--attributes", "a.csv")]
    public void An_export_replaces_an_earlier_one(string flag, string name)
    {
        Build(VectorType.Float32);
        Cli.Run("export", Index, flag, Folder[name]).Succeeded();
        var exported = File.ReadAllBytes(Folder[name]);

        Cli.Run("export", Index, flag, Folder.Write(name, [.. exported, .. exported])).Succeeded();

        Assert.Equal(exported, File.ReadAllBytes(Folder[name]));
    }

    [GeneratedRegex(@"'[^']*'|\S+")]
    private static partial Regex ShellWord();

    private void Build(VectorType type)
    {
        var options = new BuildOptions { Metric = Metric.Cosine };
        using var builder = IndexBuilder.Create(Index, new Schema(2, type, Fields), options);
        Array.ForEach(Rows, row => builder.Add(row.Id, row.Vector, row.Values));
        builder.Complete();
    }
}
