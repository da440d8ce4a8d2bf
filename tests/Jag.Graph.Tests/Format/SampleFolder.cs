namespace Jag.Graph.Tests.Format;

/// <summary>A base for tests that need an empty folder and copies of the sample index, which is built once.</summary>
public abstract class SampleFolder : IDisposable
{
    private static byte[]? _sample;

    protected string Folder { get; } = Directory.CreateTempSubdirectory("jag-format-").FullName;

    protected string IndexPath => Path.Combine(Folder, "sample.jag");

    public void Dispose()
    {
        Directory.Delete(Folder, recursive: true);
        GC.SuppressFinalize(this);
    }

    /// <summary>Puts the sample index at <see cref="IndexPath"/>, and returns a copy of its bytes.</summary>
    private protected IndexImage WriteSample()
    {
        if (_sample is null)
        {
            SampleIndex.Build(IndexPath);
            _sample = File.ReadAllBytes(IndexPath);
        }

        Write(_sample);
        return new IndexImage([.. _sample]);
    }

    /// <summary>Puts a new file at <see cref="IndexPath"/>.</summary>
    protected void Write(byte[] bytes)
    {
        File.Delete(IndexPath);
        File.WriteAllBytes(IndexPath, bytes);
    }
}
