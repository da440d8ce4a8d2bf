using System.Buffers;
using System.Runtime.InteropServices;

namespace Jag.Storage;

/// <summary>Writes a <see cref="StringTable"/>. It holds the file's one open section.</summary>
internal sealed class StringTableWriter(IndexFileWriter file, string name) : IDisposable
{
    private readonly SectionWriter _section = file.Begin(name, SectionUse.Warm);
    private readonly ArrayBufferWriter<byte> _block = new();
    private readonly ArrayBufferWriter<byte> _packed = new();
    private readonly ArrayBufferWriter<byte> _previous = new();
    private readonly List<long> _blockStarts = [0];
    private int _count;

    /// <summary>Adds a string that comes after the last one in byte order.</summary>
    public void Add(ReadOnlySpan<byte> utf8)
    {
        if (_count > 0 && utf8.SequenceCompareTo(_previous.WrittenSpan) <= 0)
        {
            throw new InvalidOperationException($"String {_count} of '{name}' is out of order.");
        }

        _previous.ResetWrittenCount();
        _previous.Write(utf8);
        _block.WriteWithLength(utf8);
        if (++_count % StringTable.BlockStrings == 0)
        {
            EndBlock();
        }
    }

    public void Dispose()
    {
        if (_section.CanWrite)
        {
            if (_block.WrittenCount > 0)
            {
                EndBlock();
            }

            _section.Align(sizeof(long));
            _section.WriteValues<long>(CollectionsMarshal.AsSpan(_blockStarts));
            _section.WriteValue((long)_count);
        }

        _section.Dispose();
    }

    private void EndBlock()
    {
        _packed.ResetWrittenCount();
        PackedBlock.Pack(_block.WrittenSpan, _packed);
        _block.ResetWrittenCount();
        _section.Write(_packed.WrittenSpan);
        _blockStarts.Add(_section.LengthBytes);
    }
}
