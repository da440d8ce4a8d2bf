namespace Jag.Tools.Import.Files;

/// <summary>Counts what one reading of a file unpacks, so that a small file cannot fill the disk or the day.</summary>
internal sealed class Expansion(InputFile file)
{
    /// <summary>Real tables shrink some tens of times, and a gzip file of zeros a thousand.</summary>
    public const int DefaultRatio = 500;

    /// <summary>So much is harmless, however small the file.</summary>
    private const int FreeBytes = 64 << 20;

    private long? _fileBytes;
    private Int128 _bytes;

    /// <summary>Counts bytes that are about to be unpacked from anywhere in the file.</summary>
    public void Add(Int128 bytes) => Add(bytes, _fileBytes ??= file.Measure());

    /// <summary>Counts bytes that have come from the first <paramref name="storedBytes"/> of the file.</summary>
    public void Add(Int128 bytes, long storedBytes)
    {
        _bytes += Int128.Max(bytes, 0);

        // The attributes of many rows can shrink to almost nothing, but their vectors do not.
        var (ratio, vectorBytes) = (file.Options.MaxExpansion, file.Options.VectorBytes);
        if (_bytes > FreeBytes && ratio > 0 && _bytes - FreeBytes > (Int128)ratio * (storedBytes + vectorBytes))
        {
            throw file.Error(
                $"it unpacks to more than the limit, which is {FreeBytes >> 20} MiB and {ratio} times its size"
                + $"{(vectorBytes > 0 ? " and the vectors'" : "")}. If the file is sound, give --max-expansion 0.");
        }
    }
}
