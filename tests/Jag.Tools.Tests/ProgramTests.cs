using System.Diagnostics;
using Jag.Tools.Display;
using Jag.Tools.Tests.Support;

namespace Jag.Tools.Tests;

[Collection(nameof(LineIndex))]
public sealed class ProgramTests(LineIndex line) : IDisposable
{
    private readonly TempFolder _folder = new();

    public static TheoryData<string> IndexCommands =>
        ["search {0} --vector 1,2", "count {0}", "get {0} p1", "info {0}", "verify {0}", "eval {0} --queries q.fbin"];

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void An_unknown_command_is_bad_input_in_a_real_process()
    {
        var result = Cli.RunProcess("serach", "shop.jag");

        result.Failed(2, "'serach'", "jag --help");
        Assert.Empty(result.Output);
    }

    [Fact]
    public void Help_names_every_command()
    {
        var help = Cli.Run().Succeeded().Output;

        Assert.Contains("jag [command]", help);
        string[] commands = ["demo", "build", "search", "count", "get", "eval", "info", "verify", "export", "serve"];
        Assert.All(commands, command => Assert.Contains($"\n  {command}", help));
    }

    [Fact]
    public void A_missing_argument_is_named()
    {
        Cli.Run("info").Failed(2, "<index> is missing", "jag info --help");
        Cli.Run("get", line.Path).Failed(2, "<ids> is missing");
    }

    [Fact]
    public void The_version_is_printed() => Assert.Matches(@"^\d+\.\d+\.\d+", Cli.Run("--version").Succeeded().Output);

    [Theory]
    [MemberData(nameof(IndexCommands))]
    public void A_missing_index_or_a_folder_is_bad_input(string command)
    {
        RunOn(_folder["absent.jag"], command).Failed(2, "absent.jag", "no such file");
        RunOn(_folder.Path, command).Failed(2, "a folder");
    }

    [Theory]
    [MemberData(nameof(IndexCommands))]
    public void A_cut_or_foreign_file_is_a_damaged_index(string command)
    {
        var bytes = File.ReadAllBytes(line.Path);

        RunOn(_folder.Write("cut.jag", bytes.AsSpan(0, bytes.Length / 2)), command).Failed(1, "cut.jag");
        RunOn(_folder.Write("text.jag", "not an index"), command).Failed(1, "text.jag");
        RunOn(_folder.Write("empty.jag", ""), command).Failed(1, "empty.jag");
    }

    [Fact]
    public void A_manifest_without_its_shards_is_a_damaged_index()
    {
        File.Copy(line.ShardedPath, _folder["sharded.jag"]);

        Cli.Run("info", _folder["sharded.jag"]).Failed(1);
    }

    [Fact]
    public void An_escape_in_an_argument_is_spelled_out_in_the_message()
    {
        var result = Cli.Run("info", "\u001b[2J.jag");

        result.Failed(2, @"\u001b[2J.jag");
        Assert.DoesNotContain('\u001b', result.Error);
    }

    [Fact]
    public void A_cancelled_command_stops_with_the_code_of_an_interrupt() =>
        Cli.Run(Stream.Null, ["verify", line.Path], new CancellationToken(canceled: true)).Failed(130, "Stopped");

    [Fact]
    public void A_closed_pipe_ends_the_command_quietly()
    {
        var queries = LineIndex.WriteVectors(_folder["q.fbin"], [.. Enumerable.Repeat<float[]>([1, 0], 5_000)]);
        using var process = Process.Start(Cli.StartInfo("search", line.Path, "--queries", queries))!;

        Assert.Equal("Query 0", process.StandardOutput.ReadLine());
        process.StandardOutput.Close();

        Assert.Empty(process.StandardError.ReadToEnd());
        process.WaitForExit();
        Assert.Equal(0, process.ExitCode);
    }

    [UnixFact]
    public void Sigterm_stops_a_real_process_with_one_message()
    {
        // The first band's line shows that the process is under way, with 999 seconds to go.
        var bands = Enumerable.Range(0, 1_000).Select(band => $$"""{"query": 0, "band": {{band}}}""");
        var workload = _folder.Write("long.jsonl", string.Join('\n', bands));
        string[] options = ["--queries", line.Queries, "--no-warmup", "--seconds", "1", "--format", "jsonl"];
        using var process = Process.Start(Cli.StartInfo(["eval", line.Path, workload, .. options]))!;
        Assert.NotNull(process.StandardOutput.ReadLine());

        using var kill = Process.Start("sh", ["-c", $"kill -TERM {process.Id}"]);

        Cli.Finish(process).Failed(143, "Stopped");
    }

    [UnixFact]
    public void Running_out_of_open_files_names_the_remedies_and_leaves_nothing_behind()
    {
        // Which call is the first to fail depends on the exact limit.
        for (var limit = 300; limit < 303; limit++)
        {
            var start = Cli.StartInfo("build", "--vectors", line.Queries, "--shards", "500", "--out", _folder["a.jag"]);
            start.ArgumentList.Insert(0, start.FileName);
            start.ArgumentList.Insert(0, $"ulimit -n {limit} && exec \"$0\" \"$@\"");
            start.ArgumentList.Insert(0, "-c");
            start.FileName = "sh";

            Cli.RunProcess(start).Failed(1, "Too many open files", "ulimit -n", "--shard ");
            Assert.Empty(Directory.GetFileSystemEntries(_folder.Path));
        }
    }

    [Fact]
    public async Task Streams_that_cannot_be_written_give_an_exit_code_and_no_exception()
    {
        using var full = new FullStream();
        var error = new StreamWriter(full) { AutoFlush = true };
        var terminal = new Terminal(Stream.Null, full, error, CancellationToken.None);

        Assert.Equal(1, await Program.RunAsync(["count", line.Path], terminal));
        Assert.Equal(2, await Program.RunAsync(["count", "absent.jag"], terminal));
    }

    [Fact]
    public void Numbers_read_and_print_alike_in_every_locale()
    {
        var start = Cli.StartInfo("search", line.Path, "--vector", "10.5,0", "--recall", "0.9", "-k", "1");
        start.Environment["LC_ALL"] = "de_DE.UTF-8";

        Assert.Matches(@"^p10 +0\.250000 +10$", Cli.RunProcess(start).Succeeded().Lines[1]);
    }

    private static CommandResult RunOn(string index, string command) =>
        Cli.Run([.. command.Split(' ').Select(word => word == "{0}" ? index : word)]);

    private sealed class FullStream : MemoryStream
    {
        public override void Write(byte[] buffer, int offset, int count) => throw new IOException("No space left.");
    }
}
