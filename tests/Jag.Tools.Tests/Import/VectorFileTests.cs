using System.Text;
using Jag.Tools.Import;
using Jag.Tools.Import.Files;
using Jag.Tools.Import.Vectors;

namespace Jag.Tools.Tests.Import;

public sealed class VectorFileTests : ImportTest
{
    private static readonly float[] Values = [.. Matrix.SelectMany(row => row)];

    [Theory]
    [InlineData("f2-little.npy", null, VectorType.Float16)]
    [InlineData("f2-big.npy", null, VectorType.Float16)]
    [InlineData("f4-big.npy", null, VectorType.Float32)]
    [InlineData("f4-fortran.npy", null, VectorType.Float32)]
    [InlineData("f8-big-fortran.npy", null, VectorType.Float32)]
    [InlineData("f8-version3.npy", null, VectorType.Float32)]
    [InlineData("u1.npy", null, VectorType.UInt8)]
    [InlineData("i1-fortran.npy", null, VectorType.Int8)]
    [InlineData("ann.hdf5", null, VectorType.Float32)]
    [InlineData("ann.hdf5", "big", VectorType.Float32)]
    [InlineData("ann.hdf5", "half", VectorType.Float16)]
    [InlineData("ann.hdf5", "bytes", VectorType.UInt8)]
    [InlineData("ann.hdf5", "chunked", VectorType.Float32)]
    [InlineData("vectors.parquet", "emb", VectorType.Float32)]
    [InlineData("vectors.parquet", "bytes", VectorType.UInt8)]
    [InlineData("vectors.parquet", "doubles", VectorType.Float32)]
    public void Files_of_other_programs_give_their_matrix_plain_or_gzipped(string name, string? column, VectorType type)
    {
        var packed = Folder.Write($"{name.ToUpperInvariant()}.GZ", Gzip(File.ReadAllBytes(Fixture(name))));
        foreach (var path in new[] { Fixture(name), packed })
        {
            var data = Load([path], [], Defaults with { VectorColumn = column });

            Assert.Equal(type, data.Schema.VectorType);
            Assert.Equal(Matrix, data.Vectors);
        }
    }

    [Fact]
    public void Fortran_order_is_read_across_blocks()
    {
        using var file = new InputFile(Fixture("f4-fortran.npy"), Defaults);
        using var reader = new NpyReader(file, file.OpenSeekable(), blockBytes: 2 * 3 * sizeof(float));

        Assert.Equal(Matrix, ReadAll(reader));
    }

    [Fact]
    public void Headed_and_length_prefixed_files_give_their_matrix()
    {
        var bytes = Array.ConvertAll(Values, value => (byte)value);
        string[] paths =
        [
            Folder.Write("a.fbin", [.. Bytes(5, 3), .. Bytes(Values)]),
            Folder.Write("a.bin", [.. Bytes(5, 3), .. Bytes(Values)]),
            Folder.Write("a.f16bin", [.. Bytes(5, 3), .. Bytes(Array.ConvertAll(Values, value => (Half)value))]),
            Folder.Write("a.U8BIN", [.. Bytes(5, 3), .. bytes]),
            Folder.Write("a.i8bin.gz", Gzip([.. Bytes(5, 3), .. bytes])),
            Folder.Write("a.fvecs", [.. Matrix.SelectMany(row => Bytes(3).Concat(Bytes(row)))]),
            Folder.Write("a.bvecs.gz", Gzip([.. bytes.Chunk(3).SelectMany(row => Bytes(3).Concat(row))])),
            Folder.Write("a.jsonl", string.Join('\n', Matrix.Select(row => $"[{string.Join(", ", row)}]"))),
            Folder.Write("a.csv", "emb\n" + string.Join('\n', Matrix.Select(row => $"[{string.Join("  ", row)}]"))),
        ];

        Assert.All(paths, path => Assert.Equal(Matrix, ReadAll(VectorFile.Open(path))));
    }

    [Fact]
    public void The_extension_tells_signed_bytes_from_unsigned()
    {
        byte[] content = [.. Bytes(1, 2), 0x80, 0xFF];

        Assert.Equal([[-128, -1]], ReadAll(VectorFile.Open(Folder.Write("a.i8bin", content))));
        Assert.Equal([[128, 255]], ReadAll(VectorFile.Open(Folder.Write("a.u8bin", content))));
        AssertRefused(() => VectorFile.Open(Folder.Write("a.bin", content)), "--vector-type");
    }

    [Fact]
    public void A_row_count_that_spells_the_gzip_mark_is_a_row_count()
    {
        const int Rows = 0x088B1F;
        using var reader = VectorFile.Open(Folder.Write("a.u8bin", [.. Bytes(Rows, 1), .. new byte[Rows]]));

        Assert.Equal(Rows, reader.Rows);
    }

    [Theory]
    [InlineData("a.fbin", new[] { -1, 128, 0 }, "4294967295 rows")]
    [InlineData("a.fbin", new[] { 1, int.MaxValue, 0 }, "1 to 16384")]
    [InlineData("a.fbin", new[] { 1, 0 }, "0 dimensions")]
    [InlineData("a.fbin", new[] { 1, 1, 0, 0 }, "8 bytes follow")]
    [InlineData("a.fbin", new[] { 1 }, "within its header")]
    [InlineData("a.fvecs", new[] { -5, 0 }, "-5 dimensions")]
    [InlineData("a.fvecs", new[] { 2, 0, 0, 2, 0 }, "cut short")]
    [InlineData("a.fvecs", new[] { 1, 0, 3, 0, 0, 0 }, "row 1: it has 3 dimensions")]
    [InlineData("a.npy", new[] { 1, 2, 3 }, "not a NumPy")]
    [InlineData("a.hdf5", new[] { 1, 2, 3 }, "cannot be read as HDF5")]
    [InlineData("a.parquet", new[] { 1, 2, 3 }, "cannot be read as Parquet")]
    [InlineData("a.xyz", new[] { 1, 2, 3 }, "format is unknown")]
    public void A_header_that_lies_is_refused_without_a_large_allocation(string name, int[] words, string cause)
    {
        var path = Folder.Write(name, Bytes(words));
        var before = GC.GetAllocatedBytesForCurrentThread();

        AssertRefused(() => ReadAll(VectorFile.Open(path)), name, cause);
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 4 << 20);
    }

    [Theory]
    [InlineData("'<f4'", "(9223372036854775807, 16384)", "promises")]
    [InlineData("'<f4'", "(99999999999999999999, 2)", "shape")]
    [InlineData("'<f4'", "(2, 2, 2)", "shape (2, 2, 2)")]
    [InlineData("'<i8'", "(1, 1)", "astype")]
    [InlineData("'|O'", "(1, 1)", "'|O'")]
    [InlineData("[('a', '<f4')]", "(1, 1)", "plain type")]
    public void An_npy_header_must_describe_a_matrix_of_numbers(string type, string shape, string cause)
    {
        var header = Encoding.ASCII.GetBytes($"{{'descr': {type}, 'fortran_order': True, 'shape': {shape}, }}\n");
        var path = Folder.Write("a.npy", [.. NpyReader.Magic, 1, 0, .. Bytes((ushort)header.Length), .. header, 0, 0]);

        AssertRefused(() => VectorFile.Open(path), cause);
    }

    [Theory]
    [InlineData("f4-fortran.npy", null)]
    [InlineData("vectors.parquet", "emb")]
    public void A_file_cut_at_any_length_is_refused(string name, string? column)
    {
        var whole = File.ReadAllBytes(Fixture(name));
        for (var length = 0; length < whole.Length; length += 7)
        {
            var path = Folder.Write(name, whole.AsSpan(0, length));
            AssertRefused(() => Load([path], [], Defaults with { VectorColumn = column }), name);
        }
    }

    [Fact]
    public void A_gzip_file_that_is_cut_short_is_not_a_shorter_file()
    {
        var lines = Enumerable.Range(0, 2000).Select(i => $"[{i}, 1]\n");
        var packed = Gzip(Encoding.ASCII.GetBytes(string.Concat(lines)));

        AssertRefused(() => ReadAll(VectorFile.Open(Folder.Write("a.jsonl.gz", packed.AsSpan(..^9)))), "cut short");
    }

    [Fact]
    public void An_hdf5_file_gives_its_queries_and_answers()
    {
        Assert.Equal(Matrix[..2], ReadAll(VectorFile.Open([Fixture("ann.hdf5")], Defaults, "test")));
        Assert.Equal([[0, 1], [1, 0]], AnswerFile.Read(Fixture("ann.hdf5")).Rows);
        AssertRefused(() => Load([Fixture("ann.hdf5")], [], Defaults with { VectorColumn = "x" }), "'train'");
    }

    [Fact]
    public void Answers_may_lack_distances_and_differ_in_length()
    {
        byte[] rows = [.. Bytes(2, 2), .. Bytes(7, 3, 9, -1)];

        var bare = AnswerFile.Read(Folder.Write("gt.ibin", rows));
        var full = AnswerFile.Read(Folder.Write("gt.bin", [.. rows, .. Bytes(0.5f, 1, 2, 0)]));
        var ragged = AnswerFile.Read(Folder.Write("gt.ivecs", Bytes(2, 7, 3, 0, 1, 9)));

        Assert.Equal([[7, 3], [9]], bare.Rows);
        Assert.Equal([[7, 3], [9]], full.Rows);
        Assert.Equal([[7, 3], [], [9]], ragged.Rows);
        AssertRefused(() => AnswerFile.Read(Folder.Write("a.ibin", Bytes(-1, 100, 0))), "4294967295 queries");
        AssertRefused(() => AnswerFile.Read(Folder.Write("a.ivecs", Bytes(int.MaxValue, 0))), "row 0");
    }

    private static List<float[]> ReadAll(VectorReader reader)
    {
        using (reader)
        {
            var (rows, vector) = (new List<float[]>(), new float[reader.Dimensions]);
            while (reader.Read(vector))
            {
                rows.Add([.. vector]);
            }

            return rows;
        }
    }
}
