using System.Buffers;
using System.Collections.Concurrent;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using FASTER.core;

namespace Jag.Storage.Records;

/// <summary>
/// A FASTER key-value store whose log and hash index are two sections of a file. Its keys are 0, 1, 2 and so on.
/// Nothing outside this folder sees FASTER. Safe for any number of threads.
/// </summary>
/// <remarks>
/// FASTER trusts what it reads, so it is given nothing that could lead it astray: the hash is one-to-one, which leaves
/// no chain or overflow bucket to follow, the index is checked before it is loaded, and lengths are clamped.
/// </remarks>
internal sealed class FasterStore : IDisposable
{
    public const int MaxValueBytes = 16 << 10;
    public const string LogName = "records.log";
    public const string IndexName = "records.index";

    private const int PageBits = 17;
    private const int FirstAddress = 64;
    private const int BucketWords = 8;
    private const int KeysPerBucket = BucketWords - 1;

    private readonly Section _log;
    private readonly FasterKV<long, Value> _store;
    private readonly ConcurrentBag<Session> _sessions = [];

    /// <summary>
    /// Loads the hash index into private memory: 9 to 18 bytes for each key, and 8 MiB of FASTER's own.
    /// </summary>
    public FasterStore(IndexFile file, int keyCount)
    {
        _log = file[LogName];
        var index = file[IndexName];
        CheckIndex(index, keyCount);

        // With the tail on a page boundary, recovery reads none of the log.
        var tailAddress = Page.RoundUp(_log.LengthBytes + 1, 1 << PageBits);
        var checkpoint = new SectionCheckpoint(SectionDevice.Reading(index), BucketCount(keyCount), tailAddress);
        _store = Create(keyCount, SectionDevice.Reading(_log), checkpoint);
        _store.Recover(SectionCheckpoint.Token, numPagesToPreload: 0, undoNextVersion: false);
        SectionDevice.ThrowIfFailed();
    }

    /// <summary>Writes a store, whose keys are the positions of the values.</summary>
    /// <param name="file">Takes the two sections.</param>
    /// <param name="keyCount">How many values there are.</param>
    /// <param name="valueOf">Gives each value in turn, of at most <see cref="MaxValueBytes"/>.</param>
    public static void Write(IndexFileWriter file, int keyCount, Func<int, ReadOnlySpan<byte>> valueOf)
    {
        using var log = file.Begin(LogName, SectionUse.Warm);
        using var logDevice = SectionDevice.Writing(log);
        var checkpoint = new SectionCheckpoint(logDevice, BucketCount(keyCount), tailAddress: 0);
        using var store = Create(keyCount, logDevice, checkpoint);
        using (var session = store.For(new Functions()).NewSession<Functions>())
        {
            var buffer = new byte[sizeof(int) + MaxValueBytes];
            for (long key = 0; key < keyCount && log.CanWrite; key++)
            {
                session.Upsert(ref key, ref Value.In(buffer, valueOf((int)key)));
            }
        }

        store.Log.Flush(wait: true);
        logDevice.ThrowIfWriteFailed();
        log.Dispose();

        using var index = file.Begin(IndexName, SectionUse.Warm);
        using var indexDevice = SectionDevice.Writing(index, maxBytes: IndexBytes(keyCount));
        checkpoint.IndexDevice = indexDevice;
        store.TakeIndexCheckpointAsync().AsTask().GetAwaiter().GetResult();
        indexDevice.ThrowIfWriteFailed();
    }

    /// <summary>Appends a key's value to <paramref name="target"/>.</summary>
    public void Read(long key, ArrayBufferWriter<byte> target)
    {
        var session = _sessions.TryTake(out var idle) ? idle : new(_store.For(new Functions()).NewSession<Functions>());
        var lengthBefore = target.WrittenCount;
        session.Client.Read(ref key, ref target);
        session.Client.CompletePending(wait: true);
        _sessions.Add(session);
        SectionDevice.ThrowIfFailed();
        if (target.WrittenCount == lengthBefore)
        {
            throw _log.Damaged($"value {key} is missing.");
        }
    }

    public void Dispose()
    {
        while (_sessions.TryTake(out var session))
        {
            session.Client.Dispose();
        }

        _store.Dispose();
    }

    private static long BucketCount(int keyCount) =>
        BitOperations.RoundUpToPowerOf2(Math.Max(8, ((uint)keyCount + KeysPerBucket - 1) / KeysPerBucket));

    private static long IndexBytes(int keyCount) => BucketCount(keyCount) * BucketWords * sizeof(long);

    private static FasterKV<long, Value> Create(int keyCount, SectionDevice log, SectionCheckpoint checkpoint) => new(
        BucketCount(keyCount),
        new LogSettings { LogDevice = log, PageSizeBits = PageBits, MemorySizeBits = PageBits + 2 },
        new CheckpointSettings { CheckpointManager = checkpoint },
        comparer: new OneToOneHash(),
        variableLengthStructSettings: new() { valueLength = new ValueLength() },
        concurrencyControlMode: ConcurrencyControlMode.None);

    /// <summary>
    /// Each key's entry must hold its tag and an address in the log, and every other word must be zero.
    /// </summary>
    private void CheckIndex(Section index, int keyCount)
    {
        const int AddressBits = 48;
        index.RequireLength(IndexBytes(keyCount));
        index.ReadAhead(0, index.LengthBytes);
        for (long bucket = 0; bucket < BucketCount(keyCount); bucket++)
        {
            var words = index.Read<long>(bucket * BucketWords, BucketWords);
            for (var slot = 0; slot < BucketWords; slot++)
            {
                var address = words[slot] - ((long)slot << AddressBits);
                var isUsed = slot < KeysPerBucket && bucket * KeysPerBucket + slot < keyCount;
                var isInLog = address >= FirstAddress && address < _log.LengthBytes && address % sizeof(long) == 0;
                if (isUsed ? !isInLog : words[slot] != 0)
                {
                    throw index.Damaged($"bucket {bucket} is not valid.");
                }
            }
        }
    }

    /// <summary>The head of a value: its length, which its bytes follow in memory.</summary>
    private struct Value
    {
        private int _length;

        /// <summary>Zero if the stored length is impossible, so that FASTER never allocates for it.</summary>
        public readonly int Length => (uint)_length <= MaxValueBytes ? _length : 0;

        public static ref Value In(byte[] buffer, ReadOnlySpan<byte> bytes)
        {
            MemoryMarshal.Write(buffer, bytes.Length);
            bytes.CopyTo(buffer.AsSpan(sizeof(int)));
            return ref MemoryMarshal.AsRef<Value>(buffer.AsSpan());
        }

        /// <summary>The length and the bytes, which FASTER has made room for, by <see cref="ValueLength"/>.</summary>
        public static Span<byte> Whole(ref Value value, int length) =>
            MemoryMarshal.CreateSpan(ref Unsafe.As<Value, byte>(ref value), sizeof(int) + length);
    }

    private sealed record Session(
        ClientSession<long, Value, Empty, ArrayBufferWriter<byte>, Empty, Functions> Client);

    private sealed class ValueLength : IVariableLengthStruct<Value>
    {
        public int GetInitialLength() => sizeof(int);

        public int GetLength(ref Value t) => sizeof(int) + t.Length;
    }

    /// <summary>FASTER takes the bucket from the low bits of a hash, and the tag within it from the top 14.</summary>
    private sealed class OneToOneHash : IFasterEqualityComparer<long>
    {
        public long GetHashCode64(ref long k) => k / KeysPerBucket | k % KeysPerBucket << 50;

        /// <summary>Only asked of keys with the same hash.</summary>
        public bool Equals(ref long k1, ref long k2) => true;
    }

    private sealed class Functions : FunctionsBase<long, Value, Empty, ArrayBufferWriter<byte>, Empty>
    {
        public override bool SingleReader(
            ref long key, ref Empty input, ref Value value, ref ArrayBufferWriter<byte> dst, ref ReadInfo readInfo)
        {
            dst.Write(Value.Whole(ref value, value.Length)[sizeof(int)..]);
            return true;
        }

        public override bool SingleWriter(
            ref long key,
            ref Empty input,
            ref Value src,
            ref Value dst,
            ref ArrayBufferWriter<byte> output,
            ref UpsertInfo upsertInfo,
            WriteReason reason)
        {
            Value.Whole(ref src, src.Length).CopyTo(Value.Whole(ref dst, src.Length));
            return true;
        }
    }
}
