using System.IO.Compression;
using System.Text;
using Jag.Tools;
using Jag.Tools.Import;

namespace Jag.Fuzz;

/// <summary>The input of a build is read to its end, or refused by an error that names it.</summary>
internal sealed class TablesTarget : FuzzTarget
{
    private const int MaxSampleBytes = 40_000;

    private static readonly byte[][] Insertions =
    [
        [0], [0xFF, 0xFF, 0xFF, 0xFF], [0x80, 0x80, 0x80, 0x80, 0x07], [0xE9],
        .. """, ; " ' [ ] { } ( ) \ \N ... NULL null [{ }] np.float32( array([ 9999-12-31 1.0 $oid \ud800 = #"""
            .Split(' ').Concat(["\n", "\r", "\t", " "]).Select(Encoding.ASCII.GetBytes),
    ];

    private readonly string _folder;
    private readonly (string Name, byte[] Bytes)[] _samples;

    private TablesTarget(string folder, IEnumerable<(string, byte[])> samples) =>
        (_folder, _samples) = (folder, [.. samples]);

    public static TablesTarget Parquet(string folder) => new(folder, Fixtures(".parquet"));

    public static TablesTarget Arrow(string folder) => new(folder, Fixtures(".arrow").Concat(Fixtures(".feather")));

    /// <summary>Text in each spelling, the files of named arrays, and each of the compressions.</summary>
    public static TablesTarget Others(string folder)
    {
        (string Name, string Text)[] texts =
        [
            ("a.csv",
                "id,t,d,v\n1.0,\"{a,\"\"b\\\"\" c\"\"}\",0001-01-01,\"{0.5,1}\"\n"
                + "2,[x],3/4/24,\"array([1., 2.])\"\n"),
            ("a.csv", "1;['a' 'b'];[np.float32(0.5), np.float32(1)]\n2;[3 4];[1.5 2]\n"),
            ("a.tsv", "id\tt\tv\n1\ta\\nb\\\\\t[0.5,1]\n2\t\\N\t[1,2]\n\\.\n"),
            ("a.csv", "id,d0,d1\na,0.5,1\nb,2,3e1\n"),
            ("a.txt", "# two\n0.5 1.5\n2.5 3.5\n"),
            ("a.jsonl", """{"id":{"$oid":"a"},"g":[3,3],"r":{"data":[{"i":0,"e":[0.5,1]}]}}"""),
            ("a.json", """{"result":{"points":[{"id":1.0,"v":[0.5,1]},{"id":2,"v":[1,2]}]}}"""),
            ("a.json", """{"id":{"0":"a","1":"b"},"v":{"0":[0.5,1],"1":[1,2]}}"""),
            ("a.json", """{"ids":["a","b"],"v":[[0.5,1],[1,2]]}"""),
        ];
        var plain = Array.ConvertAll(texts, text => (text.Name, Bytes: Encoding.UTF8.GetBytes(text.Text)));
        using var zstd = new ZstdSharp.Compressor();
        return new(folder,
        [
            .. plain, .. Fixtures(".npz"), .. Fixtures(".safetensors"),
            ("a.csv.zst", zstd.Wrap(plain[0].Bytes).ToArray()), ("a.zip", Zip("a.csv", plain[0].Bytes)),
        ]);
    }

    public override bool Run(Random random)
    {
        var (name, sample) = random.Pick(_samples);
        var bytes = Mutate(random, [.. sample]);
        var path = Path.Combine(_folder, name);
        Input = $"{name}, {bytes.Length} bytes";
        File.Delete(path);
        File.WriteAllBytes(path, bytes);
        var options = new ImportOptions
        {
            SpoolFolder = _folder,
            Escapes = random.Next(3) == 0 ? true : null,
            VectorColumn = name == "vectors.parquet" ? "emb" : null,
        };
        try
        {
            Read(path, options);
            return true;
        }
        catch (InputException refusal) when (refusal.Message.Contains(path, StringComparison.Ordinal))
        {
            return false;
        }
    }

    private static void Read(string path, ImportOptions options)
    {
        using var data = new DataSet([], [path], options);
        long rows = 0;
        for (; data.Read(); rows++)
        {
            foreach (var (field, value) in data.Schema.Fields.Zip(data.Values.ToArray()))
            {
                Require(value.IsNull || value.Type == field.Type, "A value is not of its field's type.");
            }
        }

        Require(rows == (data.Rows ?? rows), "It gave another number of rows than it stated.");
    }

    /// <summary>Most changes keep the length, since a binary file finds its parts by their offsets.</summary>
    private static byte[] Mutate(Random random, byte[] bytes)
    {
        var isText = !bytes.Contains((byte)0);
        for (var changes = random.Next(1, 4); changes > 0; changes--)
        {
            switch (random.Next(isText ? 4 : 24))
            {
                case 0 or 1:
                    bytes = random.Splice(bytes, Insertions);
                    break;
                case 2:
                    bytes = random.ReplaceNumber(bytes);
                    break;
                case 4:
                    random.Smear(bytes);
                    break;
                case > 12 when bytes.Length > 0:
                    bytes[random.Next(bytes.Length)] ^= (byte)(1 << random.Next(8));
                    break;
                default:
                    random.Overwrite(bytes);
                    break;
            }
        }

        return bytes;
    }

    private static IEnumerable<(string, byte[])> Fixtures(string extension) =>
        new DirectoryInfo(Path.Combine(AppContext.BaseDirectory, "Fixtures")).GetFiles($"*{extension}")
            .Where(file => file.Length <= MaxSampleBytes)
            .OrderBy(file => file.Name, StringComparer.Ordinal)
            .Select(file => (file.Name, File.ReadAllBytes(file.FullName)));

    private static byte[] Zip(string name, byte[] content)
    {
        using var packed = new MemoryStream();
        using (var zip = new ZipArchive(packed, ZipArchiveMode.Create))
        {
            var entry = zip.CreateEntry(name);
            entry.LastWriteTime = new DateTime(2000, 1, 1);
            using var member = entry.Open();
            member.Write(content);
        }

        return packed.ToArray();
    }
}
