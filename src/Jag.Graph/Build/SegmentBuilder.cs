using System.Diagnostics;
using System.IO.Hashing;
using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using System.Text;
using Jag.Columns;
using Jag.Segments;
using Jag.Storage;
using Jag.Vectors;

namespace Jag.Build;

/// <summary>Takes in the rows of one index file, and builds it. It ignores the options that concern sharding.</summary>
internal sealed class SegmentBuilder : IDisposable
{
    private readonly string _path;
    private readonly Schema _schema;
    private readonly BuildOptions _options;
    private readonly WorkFolder? _work;
    private readonly VectorSpool _vectors;
    private readonly AttributeSpool _attributes;
    private readonly XxHash128 _hash = new();
    private readonly byte[] _stored;
    private readonly float[] _decoded;
    private float _longestSquared;

    private SegmentBuilder(string path, Schema schema, BuildOptions options, VectorFormat format, WorkFolder? work)
    {
        (_path, _schema, _options, _work) = (path, schema, options, work);
        _vectors = new VectorSpool(format, work?.Path ?? ScratchFolder.Memory);
        _attributes = new AttributeSpool(schema, work?.Path ?? ScratchFolder.Memory);
        _stored = new byte[format.Bytes];
        _decoded = new float[format.Dimensions];
    }

    /// <summary>Stored with the file, as they are when <see cref="Complete"/> is called.</summary>
    public IReadOnlyDictionary<string, string> Labels { get; set; } = new Dictionary<string, string>();

    public static SegmentBuilder Create(string path, Schema schema, BuildOptions options)
    {
        BuildChecks.CheckOptions(schema, options);
        var format = new VectorFormat(schema.Dimensions, schema.VectorType, options.Metric);
        BuildChecks.CheckMethod(format, options, options.ExpectedRows ?? 0);
        BuildChecks.SpareBytes(format, options, options.ExpectedRows ?? 0);
        path = Path.GetFullPath(path);
        if (Directory.Exists(path) || Path.GetDirectoryName(path) is not { } folder)
        {
            throw new ArgumentException($"{path} is a folder; an index is a file.");
        }

        if (!Directory.Exists(folder))
        {
            throw new DirectoryNotFoundException($"The folder {folder} does not exist.");
        }

        var work = new WorkFolder(path, options.WorkFolder);
        try
        {
            // A checkpoint already takes up some of the room that the rows will need.
            if (!work.HasCheckpoint)
            {
                BuildChecks.CheckDisk(folder, work.Path, format, options, options.ExpectedRows ?? 0);
            }

            return new SegmentBuilder(path, schema, options, format, work);
        }
        catch
        {
            work.Dispose();
            throw;
        }
    }

    /// <summary>Starts a small segment that touches no file. It ends with <see cref="CompleteInMemory"/>.</summary>
    public static SegmentBuilder InMemory(Schema schema, Metric metric) => new(
        path: "",
        schema,
        new BuildOptions { Metric = metric, Threads = 1, Grade = BuildGrade.Codes },
        new VectorFormat(schema.Dimensions, schema.VectorType, metric),
        work: null);

    /// <summary>Adds a row, or throws <see cref="ArgumentException"/> and leaves the builder as it was.</summary>
    /// <param name="row">The row's position in the input. It must grow with each call.</param>
    /// <param name="id">The row's id, or null for the row number as text.</param>
    /// <param name="vector">The vector, which must fit the schema's vector type.</param>
    /// <param name="values">One value for each field of the schema, in its order.</param>
    public void Add(long row, string? id, ReadOnlySpan<float> vector, ReadOnlySpan<FieldValue> values)
    {
        if (_vectors.Count == Limits.MaxRows)
        {
            throw new ArgumentException($"One index file holds at most {Limits.MaxRows} rows. Use shards.");
        }

        if (_vectors.Format.Store(vector, _stored, _decoded) is { } fault)
        {
            throw new ArgumentException($"The vector of row {row} {fault}.");
        }

        _attributes.Add(row, id, values);
        _vectors.Add(_stored);
        _hash.Append(_stored);
        _longestSquared = Math.Max(_longestSquared, TensorPrimitives.SumOfSquares<float>(_decoded));
    }

    /// <summary>Builds the file and publishes it.</summary>
    public IndexInfo Complete(IProgress<BuildProgress>? progress, CancellationToken cancellation)
    {
        Debug.Assert(_work is not null, "A segment in memory has no file to publish.");
        if (_attributes.Count != _vectors.Count)
        {
            throw new IOException("An earlier write to the work folder failed, so the build cannot be completed.");
        }

        BuildChecks.CheckMethod(_vectors.Format, _options, _vectors.Count);
        long spareBytes = BuildChecks.SpareBytes(_vectors.Format, _options, _vectors.Count);
        if (_options.ExpectedRows is null && !_work.HasCheckpoint)
        {
            BuildChecks.CheckDisk(Path.GetDirectoryName(_path)!, _work.Path, _vectors.Format, _options, _vectors.Count);
        }

        UInt128 fingerprint = Fingerprint();
        var run = new BuildRun(_options, _work.Path, spareBytes, progress, cancellation);
        using (Checkpoint checkpoint = _work.OpenCheckpoint(fingerprint))
        {
            BuildPipeline.Run(_path, Input($"{fingerprint:x32}"), checkpoint, run);
        }

        _work.DeleteCheckpoint();
        using var built = Segment.Open(_path);
        return built.Describe();
    }

    public Segment CompleteInMemory() => BuildPipeline.RunInMemory(
        Input(buildId: ""),
        new BuildRun(_options, ScratchFolder.Memory, SpareBytes: 0, Progress: null, CancellationToken.None));

    public void Dispose()
    {
        _vectors.Dispose();
        _attributes.Dispose();
        _work?.Dispose();
    }

    private BuildInput Input(string buildId) =>
        new(_schema, _vectors, _attributes, MathF.Sqrt(_longestSquared), buildId, Labels);

    /// <summary>Covers all that shapes the index, the version of this code included, and nothing else.</summary>
    private UInt128 Fingerprint()
    {
        BuildOptions o = _options;
        object?[] settings =
        [
            typeof(SegmentBuilder).Assembly.GetName().Version, FileHeader.NewestVersion,
            _schema.Dimensions, _schema.VectorType, .. _schema.Fields,
            o.Metric, o.Variant, o.Method, o.Degree, o.Trial, o.Alpha, o.Seed,
            o.Navigate?.Count, .. o.Navigate ?? [], .. o.Thresholds ?? o.Weights ?? [],
        ];
        string text = string.Join('\n', settings.Select(setting => FormattableString.Invariant($"{setting}")));
        _hash.Append(Encoding.UTF8.GetBytes(text));
        _hash.Append(MemoryMarshal.AsBytes([_attributes.Fingerprint]));
        return _hash.GetCurrentHashAsUInt128();
    }
}
