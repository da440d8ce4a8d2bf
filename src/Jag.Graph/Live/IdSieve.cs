using System.IO.Hashing;
using System.Runtime.InteropServices;

namespace Jag.Live;

/// <summary>
/// A Bloom filter of a segment's ids, with the bits of each id in one word. Every upsert asks every segment for its id,
/// and to search a segment's own ids takes a dozen compressed blocks. The writer makes one as it builds a segment, and
/// keeps it only in memory.
/// </summary>
internal sealed class IdSieve
{
    /// <summary>Larger segments are few, and their sieves would make memory follow the index's size.</summary>
    private const int MaxIds = 1 << 22;

    /// <summary>About one absent id in a hundred then passes.</summary>
    private const int IdsPerWord = 4, BitsPerId = 3;

    private readonly ulong[] _words;

    private IdSieve(long ids) => _words = new ulong[1 + (ids / IdsPerWord)];

    public static IdSieve? For(long ids) => ids <= MaxIds ? new IdSieve(ids) : null;

    public static ulong Hash(string id) => XxHash3.HashToUInt64(MemoryMarshal.AsBytes(id.AsSpan()));

    public void Add(ulong hash) => WordOf(hash) |= BitsOf(hash);

    public bool MayHave(ulong hash) => (BitsOf(hash) & ~WordOf(hash)) == 0;

    private static ulong BitsOf(ulong hash)
    {
        ulong bits = 0;
        for (int i = 0; i < BitsPerId; i++)
        {
            bits |= 1UL << (int)((hash >> (6 * i)) & 63);
        }

        return bits;
    }

    private ref ulong WordOf(ulong hash) => ref _words[((hash >> 32) * (ulong)_words.Length) >> 32];
}
