namespace Jag.Tools.Import.Columnar.Pages;

/// <summary>Parquet's small numbers, for levels and dictionary indexes: runs of one value or of packed ones.</summary>
internal struct RunDecoder(ReadOnlyMemory<byte> bytes, int bits)
{
    private const int GroupValues = 8;

    private readonly int _bits = bits <= 32 ? bits : throw new InvalidDataException($"An index has {bits} bits.");
    private PageCursor _runs = new(bytes);
    private ReadOnlyMemory<byte> _packed;
    private int? _repeated;
    private long _count;
    private long _next;

    public int Next()
    {
        while (_next == _count)
        {
            StartRun();
        }

        var index = _next++;
        return _repeated ?? (int)PageCursor.Unpack(_packed.Span, index, _bits);
    }

    private void StartRun()
    {
        // With no bits to a value, there need be no runs.
        var header = _bits == 0 ? uint.MaxValue - 1 : (uint)_runs.TakeVarint();
        (_next, _count, _repeated) = (0, header >> 1, null);
        if ((header & 1) == 0)
        {
            _repeated = (int)PageCursor.Unpack(_runs.Take((_bits + 7) / 8).Span, 0, _bits);
        }
        else
        {
            _packed = _runs.TakeAtMost(_count * _bits);
            _count *= GroupValues;
        }
    }
}
