using System.IO.MemoryMappedFiles;
using System.Runtime.InteropServices;
using Jag.Bench.Data;
using Jag.Bench.Measuring;
using Jag.Storage.Platform;

namespace Jag.Bench.Peers;

/// <summary>Where USearch's index is while it is searched.</summary>
internal enum USearchMode
{
    Memory,

    /// <summary>Mapped, with the system's read-ahead, as USearch maps it.</summary>
    View,

    /// <summary>Mapped, and a page fault reads one page, as Jag maps its file.</summary>
    RandomView,
}

/// <summary>USearch, with a ready bitmap. The setting is its search expansion.</summary>
internal sealed unsafe class USearchEngine : LocalEngine
{
    private readonly USearchIndex _index;
    private readonly VectorType _type;
    private readonly FileStream? _file;
    private readonly MemoryMappedViewAccessor? _view;

    public USearchEngine(DataSet data, USearchScalar storage, USearchMode mode)
        : base(NameOf(storage, mode), Ladder.Counts(Request.K, 4096, WarmRun.StepsPerDoubling))
    {
        var path = PathOf(data, storage);
        TuningName = NameOf(storage, USearchMode.Memory);
        _type = data.Vectors.Type;
        _index = NewIndex(data, storage);
        if (mode == USearchMode.Memory)
        {
            _index.Load(path);
            return;
        }

        _file = File.OpenRead(path);
        using var mapping = MemoryMappedFile.CreateFromFile(
            _file, mapName: null, capacity: 0, MemoryMappedFileAccess.Read, HandleInheritability.None, leaveOpen: true);
        _view = mapping.CreateViewAccessor(0, 0, MemoryMappedFileAccess.Read);
        for (long offset = 0; offset < _file.Length; offset += Environment.SystemPageSize)
        {
            Volatile.Read(ref Mapped[offset]);
        }

        _index.View(Mapped, _file.Length);
        if (mode == USearchMode.RandomView)
        {
            MemoryAdvice.ExpectRandomAccess(Mapped, _file.Length);
        }
    }

    /// <summary>Whether the mapped file is dropped from memory before each search.</summary>
    public bool Cold { get; init; }

    private byte* Mapped => (byte*)_view!.SafeMemoryMappedViewHandle.DangerousGetHandle();

    /// <summary>Bytes are held exactly. For floats, int8 is the faster and float16 reaches the higher recall.</summary>
    public static USearchScalar[] StoragesFor(DataSet data) =>
        data.Vectors.Type == VectorType.UInt8 ? [USearchScalar.I8] : [USearchScalar.I8, USearchScalar.F16];

    public static string NameOf(USearchScalar storage, USearchMode mode) =>
        $"{(mode == USearchMode.Memory ? PeerNames.USearch : PeerNames.USearchView)}: {Lower(storage)}"
        + (mode == USearchMode.RandomView ? ", no read-ahead" : "");

    public static void Build(DataSet data, USearchScalar storage) => CachedBuild.Ensure(PathOf(data, storage), () =>
    {
        using var index = NewIndex(data, storage);
        index.Reserve(data.Vectors.Count);
        var seconds = CachedBuild.ProcessorSeconds(() =>
        {
            for (var row = 0; row < data.Vectors.Count; row++)
            {
                var (vector, scalar) = Encode(data.Vectors[row].Span, data.Vectors.Type);
                index.Add(row, vector, scalar);
            }
        });
        index.Save(PathOf(data, storage));
        return seconds;
    });

    public override void Dispose()
    {
        _index.Dispose();
        _view?.Dispose();
        _file?.Dispose();
        base.Dispose();
    }

    protected override Func<Answer> Prepare(Request request, double setting)
    {
        if (Cold)
        {
            MemoryAdvice.Evict(_file!.SafeFileHandle, Mapped, 0, _file.Length);
        }

        var (query, scalar) = Encode(request.Query.Span, _type);
        var rows = new long[Request.K];
        _index.SetExpansion((int)setting);
        request.Allowed?.Warm();
        return () => new Answer(rows[.._index.Search(query, scalar, request.Allowed?.Bytes, rows)]);
    }

    private static string Lower(USearchScalar storage) => storage.ToString().ToLowerInvariant();

    private static string PathOf(DataSet data, USearchScalar storage) =>
        Path.Combine(data.Work, $"usearch-{Lower(storage)}.index");

    private static USearchIndex NewIndex(DataSet data, USearchScalar storage) =>
        new(data.Vectors.Dimensions, data.Vectors.Metric == Metric.Cosine, storage);

    /// <summary>Unsigned bytes go in less 128, which changes no Euclidean distance.</summary>
    private static (byte[] Vector, USearchScalar Scalar) Encode(ReadOnlySpan<float> vector, VectorType type) =>
        type == VectorType.UInt8
            ? (Array.ConvertAll(vector.ToArray(), value => (byte)((int)value - 128)), USearchScalar.I8)
            : (MemoryMarshal.AsBytes(vector).ToArray(), USearchScalar.F32);
}
