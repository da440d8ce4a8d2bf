namespace Jag.Storage;

/// <summary>One node, in place in its page.</summary>
internal readonly ref struct NodeRecord(ReadOnlySpan<byte> vector, int row, ReadOnlySpan<int> neighbours)
{
    public ReadOnlySpan<byte> Vector { get; } = vector;

    /// <summary>Known to be a row of the file.</summary>
    public int Row { get; } = row;

    /// <summary>Every slot, the unused ones (-1) too. The caller checks each id.</summary>
    public ReadOnlySpan<int> Neighbours { get; } = neighbours;
}
