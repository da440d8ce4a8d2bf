namespace Jag.Tools.Import.Columnar.Pages;

/// <summary>
/// Parquet's DELTA_BINARY_PACKED: a first number, then blocks of differences. A block has a least difference, and
/// miniblocks that pack the rest at a width of their own.
/// </summary>
internal struct DeltaDecoder
{
    private readonly int _miniblocks;
    private readonly int _miniblockValues;
    private readonly int _count;
    private PageCursor _blocks;
    private PageCursor _widths;
    private ReadOnlyMemory<byte> _packed;
    private long _value;
    private long _leastDifference;
    private int _bits;
    private int _taken;

    /// <summary>Starts on bytes that may hold at most so many numbers.</summary>
    public DeltaDecoder(ReadOnlyMemory<byte> bytes, int mostValues)
    {
        _blocks = new PageCursor(bytes);
        var (blockValues, miniblocks, count) = (_blocks.TakeVarint(), _blocks.TakeVarint(), _blocks.TakeVarint());
        if (miniblocks == 0 || miniblocks > blockValues || blockValues > int.MaxValue || count > (ulong)mostValues)
        {
            throw Invalid();
        }

        (_miniblocks, _miniblockValues, _count) = ((int)miniblocks, (int)(blockValues / miniblocks), (int)count);
        _value = PageCursor.Unzigzag(_blocks.TakeVarint());
    }

    public long Next()
    {
        if (_taken == _count)
        {
            throw PageCursor.TooShort();
        }

        if (_taken++ > 0)
        {
            var index = (_taken - 2) % _miniblockValues;
            if (index == 0)
            {
                StartMiniblock();
            }

            _value += _leastDifference + (long)PageCursor.Unpack(_packed.Span, index, _bits);
        }

        return _value;
    }

    /// <summary>The bytes that follow the last number.</summary>
    public readonly ReadOnlyMemory<byte> FindRest()
    {
        var ahead = this;
        while (ahead._taken < _count)
        {
            ahead.Next();
        }

        return ahead._blocks.Rest;
    }

    private static InvalidDataException Invalid() => new("A page of differences is not valid.");

    private void StartMiniblock()
    {
        if (_widths.Rest.IsEmpty)
        {
            _leastDifference = PageCursor.Unzigzag(_blocks.TakeVarint());
            _widths = new PageCursor(_blocks.Take(_miniblocks));
        }

        _bits = _widths.TakeByte() is <= 64 and var bits ? bits : throw Invalid();
        _packed = _blocks.TakeAtMost((long)_miniblockValues * _bits / 8);
    }
}
