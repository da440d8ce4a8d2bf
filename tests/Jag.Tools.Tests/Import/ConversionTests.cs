using System.Text;
using System.Text.RegularExpressions;
using Jag.Tools.Import;
using Jag.Tools.Import.Files;
using Jag.Tools.Tests.Support;

namespace Jag.Tools.Tests.Import;

/// <summary>A format that is not read is named, and the command on the message's last line converts it.</summary>
[Trait("Category", "Conversions")]
public sealed class ConversionTests : ImportTest
{
    private const string Table = "id,v\n007,[0.5 1]\nNA,[2 3]\n";
    private const string Frame = "pandas.DataFrame({'id': ['007', 'NA'], 'v': ['[0.5 1]', '[2 3]']})";

    [Theory]
    [InlineData("a.csv", "\xD0\xCF\x11\xE0\xA1\xB1", "spreadsheet")]
    [InlineData("a.npy", "\x80\x04\x95", "pickle")]
    [InlineData("a.parquet", "version https://git-lfs.github.com/spec/v1\n", "Git LFS")]
    [InlineData("a.safetensors", "version https://git-lfs.github.com/spec/v1\n", "Git LFS")]
    [InlineData("a.csv", "<!DOCTYPE html>", "web page")]
    [InlineData("a.parquet", "\n\n\n<!doctype HTML>", "web page")]
    [InlineData("a.fbin", "<html lang=\"en\">", "web page")]
    [InlineData("a.fvecs", "version https://git-lfs.github.com/spec/v1\n", "Git LFS")]
    [InlineData("a.feather", "FEA1\0\0\0\0", "version 1 of Feather")]
    [InlineData("a", "Obj\x01", "Avro")]
    public void The_first_bytes_name_the_format_whatever_the_extension(string name, string start, string format) =>
        AssertRefused(() => Load([], [Folder.Write(name, Encoding.Latin1.GetBytes(start))], Defaults), name, format);

    [Theory]
    [InlineData("xl/workbook.xml", "Save As")]
    [InlineData("model/data.pkl", "PyTorch")]
    public void A_document_is_told_from_other_zip_files(string member, string words) =>
        AssertRefused(() => Load("a.bytes", Zip((member, [1]), ("other", [2])), 1), words);

    [Theory]
    [InlineData("ORC")]
    [InlineData("PAR1")]
    [InlineData("ARROW1")]
    [InlineData("12345678DUCK")]
    public void A_column_may_be_named_like_a_mark(string name) =>
        Load("a.csv", $"{name},b\n1,x\n", 1).AssertColumn(name, FieldType.Int, 1);

    [Fact]
    public void An_index_is_exported()
    {
        Cli.Run("build", "--input", Folder.Write("a.csv", Table), "--out", Folder["a.jag"]).Succeeded();

        var words = Regex.Matches(CommandFor("a.jag", "Jag index"), @"'[^']*'|\S+");

        Cli.Run([.. words.Skip(1).Select(word => word.Value.Trim('\''))]).Succeeded();
        AssertRows("a.jag.jsonl");
    }

    [NeedsFact("xz")]
    public void Xz_is_unpacked() => Unpack("xz 'my rows.csv'", "my rows.csv.xz", "xz");

    [NeedsFact("bzip2")]
    public void Bzip2_is_unpacked() => Unpack("bzip2 'my rows.csv'", "my rows.csv.bz2", "bzip2");

    [NeedsFact("lz4")]
    public void LZ4_is_unpacked() => Unpack("lz4 -m 'my rows.csv'", "my rows.csv.lz4", "LZ4");

    [NeedsFact("zstd")]
    public void Zstd_with_a_long_window_is_unpacked() =>
        Unpack("cat 'my rows.csv' | zstd --long=30 > 'my rows.csv.zst'", "my rows.csv.zst", "window");

    [NeedsFact("tar")]
    public void Tar_is_unpacked() => Unpack("tar -czf a.tar.gz 'my rows.csv'", "a.tar.gz", "tar archive");

    [NeedsFact("7z")]
    public void A_7_Zip_archive_is_unpacked() => Unpack("7z a a.7z 'my rows.csv'", "a.7z", "7-Zip");

    [NeedsFact("unzip")]
    public void A_zip_of_several_files_is_unpacked()
    {
        Folder.Write("a.zip", Zip(("my rows.csv", Encoding.UTF8.GetBytes(Table)), ("notes.txt", [1])));

        Convert("a.zip", "2 files", "my rows.csv");
    }

    [NeedsFact("zip")]
    public void A_zip_with_a_password_is_unpacked()
    {
        Folder.Write("my rows.csv", Table);
        Shell("zip -m -P made-up a.zip 'my rows.csv'");

        // This answers the question that unzip would ask at the terminal.
        Shell($"UNZIP='-P made-up' {CommandFor("a.zip", "password")}");

        AssertRows("my rows.csv");
    }

    [NeedsFact("git-lfs")]
    public void The_data_behind_a_Git_LFS_pointer_is_pulled()
    {
        const string Git = "git -c user.name=test -c user.email=test@example.com";
        Directory.CreateDirectory(Folder["origin"]);
        Folder.Write("origin/a.csv", Table);
        Shell("cd origin && git init && git lfs install --local && git lfs track a.csv && git add . "
            + $"&& {Git} commit -m rows && cd .. && GIT_LFS_SKIP_SMUDGE=1 git clone \"file://$PWD/origin\" copy "
            + "&& cd copy && git lfs install --local");

        Shell($"cd copy && {Advice("copy/a.csv", "Run (.*) in its repository")}");

        AssertRows("copy/a.csv");
    }

    [NeedsFact("sqlite3")]
    public void A_SQLite_table_is_converted()
    {
        Shell("sqlite3 a.db \"CREATE TABLE NAME AS SELECT '007' id, '[0.5, 1]' v UNION ALL SELECT 'NA', '[2, 3]'\"");

        Convert("a.db", "SQLite", "a.db.json");
    }

    [NeedsFact("python3")]
    public void Rows_within_one_JSON_object_are_converted()
    {
        const string A = """{"id":"007","v":[0.5,1]}""", B = """{"id":"NA","v":[2,3]}""";
        (string Form, string Json)[] forms =
        [
            ("'result.points'", $$"""{"result":{"points":[{{A}},{{B}}],"next":null},"status":"ok"}"""),
            ("pandas", """{"id":{"0":"007","1":"NA"},"v":{"0":[0.5,1],"1":[2,3]}}"""),
            ("numbered", $$"""{"0":{{A}},"1":{{B}}}"""),
            ("apart", """{"columns":["id","v"],"index":[0,1],"data":[["007",[0.5,1]],["NA",[2,3]]]}"""),
            ("Chroma", """{"ids":["007","NA"],"v":[[0.5,1],[2,3]],"uris":null,"included":["a","b","c"]}"""),
        ];

        Assert.All(forms, each =>
        {
            Folder.Write("a.json", each.Json);
            Convert("a.json", each.Form, "a.json.jsonl");
            AssertRefused(() => Load([WriteVectors(2)], [Folder["a.json"]], Defaults), each.Form);
        });
    }

    [NeedsFact("python3", "pandas openpyxl")]
    public void A_workbook_is_converted()
    {
        Python("pandas", $"{Frame}.to_excel('a.xlsx', index=False)");

        Convert("a.xlsx", "spreadsheet", "a.xlsx.csv");
    }

    [NeedsFact("python3", "pandas")]
    public void Arrays_that_NumPy_shortened_are_written_whole()
    {
        const string Write = "df = pandas.DataFrame({'embedding': [numpy.arange(1500) / 2]}); {0}; df.to_csv('a.csv')";
        Python("numpy, pandas", Write.Replace("{0}", "pass"));

        Python("numpy, pandas", Write.Replace("{0}", Advice("a.csv", "each array: (.*)")));

        Assert.Equal(Enumerable.Range(0, 1500).Select(i => i / 2f), Load([], [Folder["a.csv"]], Defaults).Vectors[0]);
    }

    [NeedsFact("python3", "numpy")]
    public void An_array_of_another_type_or_format_is_saved_again()
    {
        const string Array = "array = numpy.array([[1, 2], [3, 4]], dtype='int64')";
        Python("numpy", $"{Array}; numpy.save('a.npy', array); array.tofile('b.npy')");

        var (save, converted) = (Advice("b.npy", @"Write one with (.*)\."), Advice("a.npy", @"Save (.*)\."));
        Python("numpy", $"{Array}; {save}('a.npy', {converted})");

        Assert.Equal([[1, 2], [3, 4]], Load([], [Folder["a.npy"]], Defaults).Vectors);
    }

    [NeedsFact("python3", "torch")]
    public void A_tensor_of_PyTorch_is_saved_again()
    {
        const string Tensor = "tensor = torch.tensor([[0.5, 1], [2, 3]], dtype=torch.bfloat16, requires_grad=True)";
        Python("torch", $"{Tensor}; torch.save(tensor, 'a.pt')");

        Python("numpy, torch", $"{Tensor}; {Advice("a.pt", "Save the tensor with (.*) instead")}");

        Assert.Equal([[0.5f, 1], [2, 3]], Load([Folder["vectors.npy"]], [], Defaults).Vectors);
    }

    [NeedsFact("python3", "pandas pyarrow")]
    public void An_index_that_a_part_lacks_is_made_a_column()
    {
        const string Write = "df = pandas.DataFrame({'v': [[0.5, 1]] * 3}, pandas.RangeIndex(7, 10, name='id')); "
            + "pyarrow.parquet.write_table(pyarrow.Table.from_pandas(df{0}).slice(1), 'a.parquet')";
        Python("pandas, pyarrow.parquet", Write.Replace("{0}", ""));
        Assert.Equal([null, null], Load([], [Folder["a.parquet"]], Defaults).Ids);

        var call = Regex.Match(Assert.Single(Warnings.Distinct()), @"after (\S+)").Groups[1];
        Python("pandas, pyarrow.parquet", Write.Replace("{0}", $".{call}"));

        Assert.Equal(["8", "9"], Load([], [Folder["a.parquet"]], Defaults).Ids);
    }

    [NeedsFact("python3", "pandas pyarrow")]
    public void Data_frames_are_converted()
    {
        Python("pandas", $"d = {Frame}; d.to_pickle('a.pkl'); d.to_orc('a.orc'); d.to_feather('a.ftr', version=1)");

        Convert("a.pkl", "pickle", "a.pkl.parquet");
        Convert("a.orc", "ORC", "a.orc.parquet");
        Convert("a.ftr", "Feather", "a.ftr.parquet");
    }

    [NeedsFact("python3", "deltalake pandas pyarrow")]
    public void The_current_rows_of_a_Delta_Lake_table_are_converted()
    {
        Python(
            "deltalake, pandas",
            $"d = {Frame}; deltalake.write_deltalake('my table', d[::-1].reset_index(drop=True)); "
            + "deltalake.write_deltalake('my table', d, mode='overwrite')");

        var refusal = Assert.Throws<InputException>(() => FilePattern.Expand(Folder["my table/"]));
        Shell(refusal.Message.Split('\n')[1]);

        AssertRows("my table.parquet");
    }

    [NeedsFact("python3", "duckdb pandas")]
    public void A_DuckDB_table_is_converted()
    {
        Python("duckdb, pandas", $"d = {Frame}; duckdb.connect('a.db').sql('CREATE TABLE NAME AS FROM d')");

        Convert("a.db", "DuckDB", "a.db.parquet");
    }

    [NeedsFact("python3", "fastavro pandas")]
    public void Avro_is_converted()
    {
        const string Schema = "{'type': 'record', 'name': 'r', 'fields': [{'name': n, 'type': 'string'} for n in d]}";
        Python(
            "fastavro, pandas",
            $"d = {Frame}; f = open('a.avro', 'wb'); fastavro.writer(f, {Schema}, d.to_dict('records')); f.close()");

        Convert("a.avro", "Avro", "a.avro.jsonl");
    }

    [NeedsFact("python3", "h5py")]
    public void HDF5_with_LZF_is_converted()
    {
        File.Copy(Fixture("lzf.hdf5"), Folder["a.hdf5"]);

        Shell(CommandFor("a.hdf5", "LZF"));

        Assert.Equal(Enumerable.Repeat<float[]>([1, 1, 1], 200), Load([Folder["a.hdf5.h5"]], [], Defaults).Vectors);
    }

    private void Unpack(string pack, string name, string format)
    {
        Folder.Write("my rows.csv", Table);
        Shell($"{pack} && rm -f 'my rows.csv'");
        Convert(name, format, "my rows.csv");
    }

    private void Convert(string name, string format, string result)
    {
        Shell(CommandFor(name, format));
        AssertRows(result);
    }

    private string CommandFor(string name, string format)
    {
        var lines = Assert.Throws<InputException>(() => Load([], [Folder[name]], Defaults)).Message.Split('\n');
        Assert.Contains(format, lines[0].Replace(Folder[name], ""), StringComparison.Ordinal);
        return lines[1];
    }

    /// <summary>The part of a file's refusal that the pattern's group takes.</summary>
    private string Advice(string name, string pattern)
    {
        var message = Assert.Throws<InputException>(() => Load([], [Folder[name]], Defaults)).Message;
        Assert.Matches(pattern, message);
        return Regex.Match(message, pattern).Groups[1].Value;
    }

    private void AssertRows(string name)
    {
        var data = Load([], [Folder[name]], Defaults);
        Assert.Equal(["007", "NA"], data.Ids);
        Assert.Equal([[0.5f, 1], [2, 3]], data.Vectors);
    }

    private void Python(string modules, string code) => Shell($"python3 -c \"import {modules}; {code}\"");

    private void Shell(string command) => NeedsFactAttribute.RunShell(command, Folder.Path).Succeeded();
}
