using System.Text;
using System.Text.RegularExpressions;
using Jag.Tools.Tests.Support;
using PureHDF;

namespace Jag.Tools.Tests.Import;

/// <summary>Each test takes a flag out of a message, gives it, and looks at the rows that result.</summary>
public sealed class AdviceTests : ImportTest
{
    private const string V = "[0.5 1]";

    [Theory]
    [InlineData("a.jsonl", """{"_id":{"$oid":"6a01"},"v":[0.5,1]}""", "--id", """{"id":"6a01",""")]
    [InlineData("a.jsonl", """{"_id":"k","v":[0.5,1]}""", "--id", """{"id":"k",""")]
    [InlineData("a.csv", $"ID,v\nk,{V}", "--id", """{"id":"k",""")]
    [InlineData("a.csv", $"k,{V}", "--id", """{"id":"k",""")]
    [InlineData("a.csv", $"id,v\n12.0,{V}", "--column", """{"id":"12",""")]
    [InlineData("a.tsv", $"x\tv\na\\\\b\t{V}", "--escapes", """ "x":"a\\b",""")]
    [InlineData("a.csv", $"x,v\n{{red}},{V}", "--column", """ "x":["red"],""")]
    [InlineData("a.csv", $"my tags,v\na | b,{V}", "--column", """ "my tags":["a","b"],""")]
    [InlineData("a.jsonl", """{"x":[4,4,2],"v":[0.5,1]}""", "--column", """ "x":[4,4,2],""")]
    [InlineData("a.jsonl", """{"u":[1.5,2],"v":[0.5,1]}""", "--vector-column", """ "vector":[1.5,2""")]
    [InlineData("a.jsonl", """{"u":[7,2,3],"w":[{"v":[0.5,1]}]}""", "--vector-column", """ "vector":[0.5,1""")]
    [InlineData("a.csv", $"x,v\n03/04/2024,{V}", "--date-order", "2024-04-03")]
    [InlineData("a.csv", $"x,v\n03/04/2024,{V}", "--column", "03/04/2024")]
    [InlineData("a.csv", $"x;v\n1.234;{V}", "--decimal", """ "x":1.234,""")]
    [InlineData("a.csv", $"x,v\n9007199254740993,{V}\n0.5,{V}", "--column", """ "x":0.5,""")]
    [InlineData("a.csv", $"x,v\n\"a,{V}\nb,{V}", "--quotes", """ "x":"\"a",""")]
    [InlineData("a.tsv", $"x;v\n1;{V}", "--delimiter", """ "x":1,""")]
    [InlineData("a.dat", """{"x":1,"v":[0.5,1]}""", "--attributes-format", """ "x":1,""")]
    [InlineData("a.csv", "0,1\n0.5,2.5\n", "--header-line", """ "vector":[0""")]
    [InlineData("a.csv", $"x,v\n03/04/2024,{V}", "--date-order dmy or --date-order", "2024-03-04")]
    [InlineData("a.csv", $"x;v\n1.234;{V}", "--decimal point or --decimal", """ "x":1234,""")]
    public void A_flag_that_a_message_gives_does_what_it_says(string name, string text, string flag, string expected) =>
        Assert.Contains(expected.Trim(), Follow(flag, "--input", Folder.Write(name, text)), StringComparison.Ordinal);

    [Theory]
    [InlineData("7,8\n9,10\n", "--header-line", """ "column1":7,""")]
    [InlineData("a,8\nb,10\n", "--header-line", """ "column1":"a",""")]
    [InlineData("x,y\n1,2\n\n3,4\n", "--blank-lines", """ "x":3,""")]
    [InlineData("7,8\n1,2\n3,4\n", "names, give --header-line", """ "7":3,""")]
    [InlineData("x\n1\n\n", "only with --blank-lines", """ "x":1,""")]
    public void So_does_one_about_a_file_of_attributes(string text, string flag, string expected) => Assert.Contains(
        expected.Trim(),
        Follow(flag, "--vectors", WriteVectors(2), "--attributes", Folder.Write("a.csv", text)),
        StringComparison.Ordinal);

    [Theory]
    [InlineData("every-type.parquet", "--date-order", "2007-06-05")]
    [InlineData("every-type.parquet", "--column", """ "wide":"98765432109876543.21",""")]
    [InlineData("every-type.arrow", "--column", """ "wide":"98765432109876543.21",""")]
    public void So_does_one_about_a_typed_column(string name, string flag, string expected) =>
        Assert.Contains(expected.Trim(), Follow(flag, "--input", Fixture(name)), StringComparison.Ordinal);

    [Theory]
    [InlineData($"x,v\nSale, big,{V}", "needs quotation marks", $"x,v\n\"Sale, big\",{V}", "Sale, big")]
    [InlineData($"x,v\n\"a,{V}\nb,{V}", "double those within", $"x,v\n\"\"\"a\",{V}\nb,{V}", "\\\"a")]
    [InlineData("n,m\n0.5,2\n", "header such as id,d0,d1", "id,d0,d1\nk,0.5,2\n", "[0.5,2")]
    public void A_file_that_is_mended_as_the_message_says_is_read(
        string text, string advice, string mended, string expected)
    {
        Build("--input", Folder.Write("a.csv", text)).Failed(ExitCode.BadInput, advice);

        Build("--input", Folder.Write("a.csv", mended)).Succeeded();

        Assert.Contains(expected, Export(), StringComparison.Ordinal);
    }

    /// <summary>These messages name a flag, and leave its value to the user.</summary>
    [Theory]
    [InlineData($"id,key,v\n,k,{V}\n1,l,{V}", "--id", "key", """{"id":"k",""")]
    [InlineData($"x,v\n1,{V}\n2,{V}\n3,{V}\nfour,{V}", "--column", "x:stored", "four")]
    [InlineData($"Shop\nx,v\n1,{V}", "--header-line", "2", """ "x":1,""")]
    [InlineData($"a,b,c\nx,v\n1,{V}", "--header-line", "2", """ "x":1,""")]
    public void A_flag_that_a_message_points_to_settles_it(string text, string flag, string value, string expected)
    {
        var path = Folder.Write("a.csv", text);
        Assert.Contains(flag, Build("--input", path).Error, StringComparison.Ordinal);

        Assert.DoesNotContain(flag, Build("--input", path, flag, value).Succeeded().Error, StringComparison.Ordinal);

        Assert.Contains(expected.Trim(), Export(), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData($"x;v\n1,25;{V}", "--decimal", "point", """ "x":1.25,""")]
    [InlineData($"x,v\n13/04/2024,{V}", "--date-order", "mdy", "2024-04-13")]
    public void A_flag_that_does_not_fit_can_be_left_out(string text, string flag, string value, string expected)
    {
        var path = Folder.Write("a.csv", text);
        Build("--input", path, flag, value).Failed(ExitCode.BadInput, "Leave that flag out");

        Build("--input", path).Succeeded();

        Assert.Contains(expected.Trim(), Export(), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData($"id,v\na,{V}\n", $"id,v\nb,{V}\n")]
    [InlineData("0,1\n0.5,2.5\n", "0,1\n1.5,2.5\n")]
    public void Files_that_were_joined_are_read_one_by_one(string first, string second)
    {
        Build("--input", Folder.Write("a.csv", first + second)).Failed(ExitCode.BadInput, "one by one");

        Build("--input", Folder.Write("1.csv", first), Folder.Write("2.csv", second)).Succeeded();

        Assert.Equal(2, Cli.Run("export", Folder["a.jag"]).Lines.Length);
    }

    [Theory]
    [InlineData(Limits.MaxFields + 1, "keep a nested object whole with --column NAME:stored")]
    [InlineData(5 * Limits.MaxFields, "are data, give --column NAME:stored")]
    public void An_object_of_too_many_members_can_be_kept_whole_or_left_out(int members, string advice)
    {
        var counts = string.Join(',', Enumerable.Range(0, members).Select(i => $"\"w{i}\":{i}"));
        var path = Folder.Write("a.jsonl", $"{{\"v\":[0.5,1],\"counts\":{{{counts}}}}}");
        Build("--input", path).Failed(ExitCode.BadInput, advice);

        Build("--input", path, "--column", "counts:stored").Succeeded();
        Assert.Contains($"\"counts\":{{{counts}}}", Export(), StringComparison.Ordinal);
        Build("--input", path, "--column", "counts:skip").Succeeded();
        Assert.DoesNotContain("counts", Export(), StringComparison.Ordinal);
    }

    [Fact]
    public void A_file_of_two_encodings_is_read_in_the_one_that_the_message_names()
    {
        var path = Folder.Write("a.csv", [.. "x,v\né,[0.5 1]\n"u8, 0xE8, .. ",[2 3]\n"u8]);

        Assert.Contains("\"x\":\"è\"", Follow("--encoding", "--input", path), StringComparison.Ordinal);
    }

    [Fact]
    public void A_bin_file_is_read_once_it_has_a_type()
    {
        byte[] content = [.. Bytes(1, 2), 200, 7];
        var path = Folder.Write("a.bin", content);
        Build("--vectors", path).Failed(ExitCode.BadInput, "Name it .u8bin, .i8bin or .f16bin, or build with");

        Build("--vectors", path, "--vector-type", "int8").Succeeded();
        Assert.Contains("[-56,7]", Export(), StringComparison.Ordinal);
        Build("--vectors", Folder.Write("a.u8bin", content)).Succeeded();
        Assert.Contains("[200,7]", Export(), StringComparison.Ordinal);
    }

    [Fact]
    public void Standard_input_that_holds_everything_is_given_once()
    {
        Build("--vectors", "-", "--attributes", "-").Failed(ExitCode.BadInput, "use --input -");
        using var input = new MemoryStream([.. """{"id":"k","v":[0.5,1]}"""u8]);

        Cli.Run(input, ["build", "--input", "-", "--out", Folder["a.jag"]]).Succeeded();

        Assert.StartsWith("""{"id":"k",""", Export(), StringComparison.Ordinal);
    }

    [Fact]
    public void A_sound_file_that_passes_the_limit_is_read_without_one()
    {
        var row = $"{{\"v\":[0.5,1]}}{new string(' ', 1 << 20)}\n";
        using (var file = File.Create(Folder["a.jsonl.zst"]))
        using (var packed = new StreamWriter(new ZstdSharp.CompressionStream(file)))
        {
            Enumerable.Repeat(row, 70).ToList().ForEach(packed.Write);
        }

        Assert.Equal(70, Follow("--max-expansion", "--input", Folder["a.jsonl.zst"]).Count('\n'));

        // Beside vectors of some size it needs no flag.
        var vectors = Folder.Write("v.fbin", [.. Bytes(70, 128), .. Bytes(new float[70 * 128])]);
        Assert.Equal(70, Load([vectors], [Folder["a.jsonl.zst"]], Defaults).Rows.Count);
    }

    [Fact]
    public void Each_column_that_cannot_be_read_is_named_and_can_be_left_out()
    {
        string[] arguments = ["--input", Fixture("unreadable.parquet")];
        foreach (var column in new[] { "score", "bounds.high", "ends" })
        {
            var refusal = Build(arguments);
            refusal.Failed(ExitCode.BadInput, $"'{column}' is");
            arguments = [.. arguments, "--column", ValueOf("--column", refusal)];
        }

        Build(arguments).Succeeded();
        Assert.Contains("\"bounds.low\":1,", Export(), StringComparison.Ordinal);
    }

    [Fact]
    public void Of_two_matrices_the_message_names_one()
    {
        var array = File.ReadAllBytes(Fixture("u1.npy"));
        var path = Folder.Write("a.npz", Zip(("first.npy", array), ("second.npy", array)));

        Assert.Contains("[85,92,99]", Follow("--vector-column", "--vectors", path), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("embeddings")]
    [InlineData("model/layer 1/embeddings")]
    public void Of_an_HDF5_file_without_the_usual_data_set_the_message_names_one(string name)
    {
        var file = new H5File { ["labels"] = new[] { 7 } };
        var group = name.Split('/')[..^1].Aggregate<string, H5Group>(
            file, (parent, child) => (H5Group)(parent[child] = new H5Group()));
        group["embeddings"] = new[,] { { 0.5f, 4 } };
        file.Write(Folder["a.h5"]);

        Assert.Contains("[0.5,4", Follow("--vector-column", "--vectors", Folder["a.h5"]), StringComparison.Ordinal);

        string[] search = ["search", Folder["a.jag"], "--queries", Folder["a.h5"], "--format", "jsonl"];
        var found = Cli.Run([.. search, "--vector-column", ValueOf("--vector-column", Cli.Run(search))]).Succeeded();
        Assert.Contains("\"id\":\"0\"", found.Output, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("--queries", "q.csv")]
    [InlineData("--requests", "r.jsonl")]
    public void Where_one_file_is_read_a_file_of_the_folder_is_named(string flag, string name)
    {
        Build("--input", Folder.Write("a.csv", $"id,v\nk,{V}")).Succeeded();
        Directory.CreateDirectory(Folder["in"]);
        var paths = new Dictionary<string, string>
        {
            ["--queries"] = Folder.Write("in/q.csv", $"v\n{V}"),
            ["--requests"] = Folder.Write("in/r.jsonl", """{"query":0}"""),
        };
        Search(Folder["in"]).Failed(ExitCode.BadInput, "this is a folder. Name one file in it");

        Assert.Contains("\"id\":\"k\"", Search(Folder[$"in/{name}"]).Succeeded().Output, StringComparison.Ordinal);

        CommandResult Search(string path) => Cli.Run(
        [
            "search", Folder["a.jag"], "--format", "jsonl",
            .. paths.SelectMany(pair => new[] { pair.Key, pair.Key == flag ? path : pair.Value }),
        ]);
    }

    [Fact]
    public void A_reply_of_several_vectors_is_read_with_a_row_for_each()
    {
        const string First = """{"embedding":[0.5,1]}""", Second = """{"embedding":[2.5,3]}""";
        Build("--input", Folder.Write("a.jsonl", Reply("j", First) + Reply("k", $"{First},{Second}")))
            .Failed(ExitCode.BadInput, "line 2", "Write a row for each, with an id of its own");

        var data = LoadInput("a.jsonl", Reply("j", First) + Reply("k1", First) + Reply("k2", Second));

        Assert.Equal(["j", "k1", "k2"], data.Ids);
        Assert.Equal([[0.5f, 1], [0.5f, 1], [2.5f, 3]], data.Vectors);

        static string Reply(string id, string items) => $"{{\"id\":\"{id}\",\"data\":[{items}]}}\n";
    }

    /// <summary>Excel cannot run here. Its "CSV UTF-8" has a byte-order mark, CRLF and the locale's marks.</summary>
    [Theory]
    [InlineData("id,name,price,day,new,v\r\nk,\"Café, 5\"\"\",2.5,3/24/2024,TRUE,\"[0.5, 1]\"\r\n")]
    [InlineData("id;name;price;day;new;v\r\nk;\"Café, 5\"\"\";2,5;24.03.2024;TRUE;[0.5, 1]\r\n")]
    public void A_workbook_is_read_in_the_form_that_the_menu_of_Excel_gives(string saved)
    {
        Build("--input", Folder.Write("a.xlsx", Zip(("xl/workbook.xml", [1]), ("other", [2]))))
            .Failed(ExitCode.BadInput, "File > Save As > CSV UTF-8");

        var data = Load([], [Folder.Write("a.csv", [0xEF, 0xBB, 0xBF, .. Encoding.UTF8.GetBytes(saved)])], Defaults);

        Assert.Equal(["k"], data.Ids);
        Assert.Equal(["Café, 5\"", 2.5, Instant("2024-03-24T00:00:00Z"), true], data.Rows[0]);
        Assert.Equal([[0.5f, 1]], data.Vectors);
    }

    [Theory]
    [InlineData("vectors.parquet")]
    [InlineData("ann.hdf5")]
    [InlineData("u1.npy")]
    public void The_raw_file_is_read_in_place_of_the_page_that_shows_it(string name)
    {
        string[] arguments = ["--vectors", Folder.Write(name, "\n\n<!DOCTYPE html>\n<html>Download</html>")];
        string[] column = name.EndsWith("parquet", StringComparison.Ordinal) ? ["--vector-column", "emb"] : [];
        Build(arguments).Failed(ExitCode.BadInput, "take the link to the raw file");

        File.Copy(Fixture(name), Folder[name], overwrite: true);

        Build([.. arguments, .. column]).Succeeded();
        Assert.Contains("[85,92,99]", Export(), StringComparison.Ordinal);
    }

    [Fact]
    public void A_folder_of_several_formats_is_read_by_the_pattern_of_the_message()
    {
        Directory.CreateDirectory(Folder["data/more"]);
        Folder.Write("data/1.csv", $"id,v\na,{V}");
        Folder.Write("data/more/2.csv", $"id,v\nb,{V}");
        Folder.Write("data/notes.txt", "none");

        Build("--input", ValueOf("such as", Build("--input", Folder["data"]))).Succeeded();

        Assert.Equal(2, Cli.Run("export", Folder["a.jag"]).Lines.Length);
    }

    /// <summary>The first word after a flag, without its quotation marks or the sentence's punctuation.</summary>
    private static string ValueOf(string flag, CommandResult result)
    {
        var match = Regex.Match(result.Error, $@"{flag} (?:'(?<value>[^']*)'|(?<value>[^\s|]*[^\s|.,;]))");
        Assert.True(match.Success, $"No {flag} in: {result.Error}");
        return match.Groups["value"].Value;
    }

    /// <summary>Builds again with the flag that ends some words of the message, and the value after it.</summary>
    private string Follow(string words, params string[] arguments)
    {
        Build([.. arguments, words.Split(' ')[^1], ValueOf(words, Build(arguments))]).Succeeded();
        return Export();
    }

    private CommandResult Build(params string[] arguments) =>
        Cli.Run(["build", .. arguments, "--out", Folder["a.jag"]]);

    private string Export() => Cli.Run("export", Folder["a.jag"]).Succeeded().Output;
}
