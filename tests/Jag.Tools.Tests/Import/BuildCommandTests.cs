using System.Diagnostics;
using System.Text;
using Jag.Storage;
using Jag.Tools.Tests.Support;

namespace Jag.Tools.Tests.Import;

public sealed class BuildCommandTests : ImportTest
{
    private const string Catalogue = """
        {"id":"a","n":9007199254740993,"at":"2024-03-04T05:06:07.123456789Z","label":"0","[red]x":["t"]}
        {"id":"b","n":9007199254740992,"at":"2024-03-04T05:06:07.123456788Z","label":"00"}
        {"id":"c","n":-9223372036854775808,"label":"007"}
        """;

    private string Index => Folder["a.jag"];

    [Fact]
    public void A_build_prints_its_types_and_keeps_every_value_exact()
    {
        var result = Build(3, Catalogue, "--metric", "dot", "--navigate", "n", "--thresholds", "100%,1%,0").Succeeded();

        Assert.Matches(@"(?m)^at +timestamp", result.Output);
        Assert.Matches(@"(?m)^\[red\]x +tags", result.Output);
        Assert.Contains("Navigated fields: n", result.Lines);
        using var index = JagIndex.Open(Index);
        index.Verify();
        Assert.Equal(Metric.Dot, index.Metric);
        Assert.Equal(["a"], IdsWhere(index, "n = 9007199254740993"));
        Assert.Equal(["c"], IdsWhere(index, "n < -9223372036854775807"));
        Assert.Equal(["a"], IdsWhere(index, "at > '2024-03-04T05:06:07.123456788Z'"));
        Assert.Equal(["b"], IdsWhere(index, "label = '00'"));
        Assert.Equal(long.MinValue, index.Get("c")!.Fields["n"].AsInt64());
        Assert.Equal([2, 1], index.Get("c")!.Vector.ToArray());
    }

    [Fact]
    public void The_same_rows_in_another_format_give_the_same_index()
    {
        Build(2, "{\"id\":\"é\",\"p\":1.5,\"t\":[\"a\",\"b\"]}\n{\"id\":\"b\",\"p\":2,\"t\":[\"c\"]}").Succeeded();
        var csv = Folder.Write(
            "B.CSV", [0xFF, 0xFE, .. Encoding.Unicode.GetBytes("Prices\r\nid;p;t\r\né;1,5;a|b\r\nb;2;c")]);

        Cli.Run("build", "--vectors", WriteVectors(2), "--attributes", csv, "--out", Folder["b.jag"]).Succeeded();

        using JagIndex first = JagIndex.Open(Index), second = JagIndex.Open(Folder["b.jag"]);
        Assert.Equal(first.Info.BuildId, second.Info.BuildId);
    }

    [Fact]
    public void Standard_input_can_hold_everything()
    {
        using var input = new MemoryStream("{\"id\":\"x\",\"emb\":[1,2],\"n\":5}\n"u8.ToArray());

        Cli.Run(input, ["build", "--input", "-", "--vector-type", "uint8", "--out", Index]).Succeeded();

        using var index = JagIndex.Open(Index);
        Assert.Equal(VectorType.UInt8, index.Schema.VectorType);
        Assert.Equal(["x"], IdsWhere(index, "n = 5"));
    }

    [Fact]
    public void Shards_built_one_by_one_are_joined_by_a_manifest()
    {
        string[] join = ["build", "--manifest", "--shards", "2", "--out", Index];

        Build(3, Catalogue, "--shards", "2", "--shard", "0").Succeeded();
        Cli.Run(join).Failed(2);
        Build(3, Catalogue, "--shards", "2", "--shard", "1").Succeeded();
        Cli.Run(join).Succeeded();

        using var index = JagIndex.Open(Index);
        Assert.Equal(["a", "b", "c"], IdsWhere(index, "n IS NOT NULL"));
    }

    [Fact]
    public void A_repeated_id_is_refused_at_its_line_and_nothing_is_left()
    {
        Build(3, "{\"id\":\"x\"}\n{\"id\":\"y\"}\n{\"id\":\"x\"}").Failed(2, "a.jsonl, line 3", "'x'");

        Assert.Equal(
            ["a.jsonl", "base.fbin"], Directory.GetFileSystemEntries(Folder.Path).Select(Path.GetFileName).Order());
    }

    [Theory]
    [InlineData(float.NaN, "l2")]
    [InlineData(float.PositiveInfinity, "l2")]
    [InlineData(1e30f, "l2")]
    [InlineData(0f, "cosine")]
    public void A_vector_without_a_distance_is_refused_at_its_row(float value, string metric)
    {
        var vectors = Folder.Write("a.fbin", [.. Bytes(3, 1), .. Bytes(1, value, 2)]);

        Cli.Run("build", "--vectors", vectors, "--metric", metric, "--out", Index).Failed(2, "a.fbin, row 1:");
    }

    [Theory]
    [InlineData("--thresholds", "100,1,0", "100%,1%,0")]
    [InlineData("--weights", "-1", "--weights")]
    [InlineData("--memory", "lots", "4G")]
    [InlineData("--memory", "1M", "minimum")]
    [InlineData("--column", "n:integer", "int, float")]
    [InlineData("--column", "m:int", "'m'")]
    [InlineData("--vector-column", "emb", "base.fbin")]
    [InlineData("--id", "sku", "'sku'")]
    [InlineData("--navigate", "nn", "'nn'")]
    [InlineData("--shard", "0", "--shard needs --shards")]
    [InlineData("--shard-by", "n", "--shard-by needs --shards")]
    [InlineData("--encoding", "klingon", "--encoding")]
    [InlineData("--delimiter", "::", "--delimiter")]
    [InlineData("--input", "b.parquet", "--input")]
    public void A_bad_option_gets_one_message(string flag, string value, string words) =>
        Build(3, Catalogue, flag, value).Failed(2, words);

    [Fact]
    public void The_index_never_overwrites_an_input()
    {
        var vectors = WriteVectors(2);

        Cli.Run("build", "--vectors", vectors, "--out", vectors).Failed(2, "overwrite");
    }

    [Theory]
    [InlineData]
    [InlineData("--shards", "2")]
    [InlineData("--shards", "2", "--manifest")]
    public void The_index_never_overwrites_a_file_that_is_no_index(params string[] flags)
    {
        var notes = Folder.Write("notes.txt", "my notes");

        Cli.Run(["build", "--vectors", WriteVectors(3), "--out", notes, .. flags])
            .Failed(2, "notes.txt", "not a Jag index");

        Assert.Equal("my notes", File.ReadAllText(notes));
    }

    [Fact]
    public void A_file_named_as_an_index_is_replaced_even_if_its_mark_is_gone()
    {
        Folder.Write("a.jag", new byte[4096]);

        Build(3, Catalogue).Succeeded();

        using var index = JagIndex.Open(Index);
        Assert.Equal(3, index.Count);
    }

    [Fact]
    public void An_empty_file_a_manifest_and_a_damaged_index_are_replaced()
    {
        var path = Folder.Write("shop.index", "");
        Cli.Run("build", "--vectors", WriteVectors(3), "--out", path, "--shards", "2").Succeeded();
        Cli.Run("build", "--vectors", WriteVectors(3), "--out", path).Succeeded();
        Folder.Write("shop.index", File.ReadAllBytes(path).AsSpan(0, 100));
        Cli.Run("build", "--vectors", WriteVectors(1), "--out", path).Succeeded();

        using var index = JagIndex.Open(path);
        Assert.Equal(1, index.Count);
    }

    [Fact]
    public void A_failure_of_any_write_gives_exit_code_1_and_keeps_the_old_index()
    {
        string[] arguments = ["build", "--vectors", WriteVectors(2), "--out", Index];
        Build(3, Catalogue).Succeeded();
        var old = File.ReadAllBytes(Index);
        for (var write = 1; ; write++)
        {
            using var faults = WriteFaults.FailAt(write);
            var result = Cli.Run(arguments);
            if (!faults.HasFailed)
            {
                result.Succeeded();
                Assert.InRange(write, 10, 1_000);
                return;
            }

            result.Failed(1, "made to fail");
            Assert.Equal(old, File.ReadAllBytes(Index));
        }
    }

    [Fact]
    public void A_cancelled_build_stops_and_writes_no_index()
    {
        string[] arguments = ["build", "--vectors", WriteVectors(2), "--out", Index];

        Cli.Run(Stream.Null, arguments, new CancellationToken(canceled: true)).Failed(130);
        Assert.False(File.Exists(Index));
    }

    [Theory]
    [InlineData("a.jsonl.gz", "{}\n{\"a\":\"")]
    [InlineData("a.csv.gz", "a,b\n1,")]
    public void An_endless_line_is_refused_under_a_small_heap(string name, string text)
    {
        var line = Folder.Write(name, Gzip(Encoding.ASCII.GetBytes(text.PadRight(40 << 20, 'x'))));
        var start = Cli.StartInfo("build", "--vectors", WriteVectors(1), "--attributes", line, "--out", Index);
        start.Environment["DOTNET_GCHeapHardLimit"] = $"{64 << 20:x}";

        Cli.RunProcess(start).Failed(2, "line 2", "limit");
    }

    [Fact]
    public void A_killed_build_leaves_the_old_index_whole_and_can_be_run_again()
    {
        const int Rows = 5_000;
        Build(3, Catalogue).Succeeded();
        var old = File.ReadAllBytes(Index);
        string[] arguments = ["build", "--vectors", WriteVectors(Rows), "--out", Index];

        using (var process = Process.Start(Cli.StartInfo(arguments))!)
        {
            // The new index is being written once its temporary file is there.
            while (Directory.GetFiles(Folder.Path, "a.jag.*.partial") is [])
            {
                Assert.False(process.WaitForExit(1), "The build ended before it could be killed.");
            }

            process.Kill();
            Assert.NotEqual(0, Cli.Finish(process).ExitCode);
        }

        Assert.Equal(old, File.ReadAllBytes(Index));
        Cli.Run(arguments).Succeeded();
        using var index = JagIndex.Open(Index);
        index.Verify();
        Assert.Equal(Rows, index.Count);
        Assert.Equal([Index], Directory.GetFileSystemEntries(Folder.Path, "a.jag*"));
    }

    /// <summary>The ids that match, on which every plan must agree.</summary>
    private static string[] IdsWhere(JagIndex index, string text)
    {
        var filter = Filter.Parse(text);
        string[] ids = [.. index.Read(filter).Select(record => record.Id)];
        Assert.All(Enum.GetValues<SearchPlan>(), plan => Assert.Equal(
            ids,
            index.Search([1, 1], 10, filter, new() { Plan = plan }).Hits.OrderBy(h => h.Row).Select(h => h.Id)));
        return ids;
    }

    private CommandResult Build(int rows, string attributes, params string[] flags) => Cli.Run(
        ["build", "--vectors", WriteVectors(rows), "--attributes", Folder.Write("a.jsonl", attributes), "--out", Index,
            .. flags]);
}
