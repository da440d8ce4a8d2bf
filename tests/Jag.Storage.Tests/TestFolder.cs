namespace Jag.Storage.Tests;

/// <summary>A base for tests that need an empty folder.</summary>
public abstract class TestFolder : IDisposable
{
    protected string Folder { get; } = Directory.CreateTempSubdirectory("jag-storage-").FullName;

    protected string FilePath => Path.Combine(Folder, "test.jag");

    public void Dispose()
    {
        Directory.Delete(Folder, recursive: true);
        GC.SuppressFinalize(this);
    }

    protected static byte[] RandomBytes(int count, int seed = 1)
    {
        var bytes = new byte[count];
        new Random(seed).NextBytes(bytes);
        return bytes;
    }

    protected void FlipByte(long offset)
    {
        using var file = File.OpenHandle(FilePath, FileMode.Open, FileAccess.ReadWrite, FileShare.ReadWrite);
        Span<byte> value = stackalloc byte[1];
        RandomAccess.Read(file, value, offset);
        value[0] ^= 0xFF;
        RandomAccess.Write(file, value, offset);
    }

    private protected void Publish(Action<IndexFileWriter> write)
    {
        using var writer = IndexFileWriter.Create(FilePath);
        write(writer);
        writer.Publish();
    }

    private protected IndexFile PublishAndOpen(Action<IndexFileWriter> write)
    {
        Publish(write);
        return IndexFile.Open(FilePath);
    }
}
