using System.Globalization;
using System.Text;
using FASTER.core;

namespace Jag.Storage.Records;

/// <summary>
/// The one checkpoint of a store that never changes. FASTER's description of it follows from two numbers, so it is made
/// up when FASTER asks and is not stored: a file then holds no random token, and no text for FASTER to trust.
/// </summary>
internal sealed class SectionCheckpoint(SectionDevice indexDevice, long bucketCount, long tailAddress)
    : ICheckpointManager
{
    public static readonly Guid Token = new(1, 0, 0, new byte[8]);

    public SectionDevice IndexDevice { get; set; } = indexDevice;

    public IDevice GetIndexDevice(Guid indexToken) => IndexDevice;

    /// <summary>
    /// The lines of FASTER's <c>IndexRecoveryInfo</c>, version 1, for an index without overflow buckets.
    /// </summary>
    public byte[] GetIndexCheckpointMetadata(Guid indexToken)
    {
        var indexBytes = bucketCount * 64;
        var checksum = 1 ^ bucketCount ^ indexBytes;
        return Encoding.ASCII.GetBytes(string.Create(
            CultureInfo.InvariantCulture,
            $"1\n{checksum}\n{Token}\n{bucketCount}\n{indexBytes}\n0\n0\n{tailAddress}\n{tailAddress}\n"));
    }

    /// <summary>The lines of FASTER's <c>HybridLogRecoveryInfo</c>, version 5, for a log that is all on disk.</summary>
    public byte[] GetLogCheckpointMetadata(Guid logToken, DeltaLog deltaLog, bool scanDelta, long recoverTo)
    {
        const long BeginAddress = 64;
        var checksum = tailAddress ^ BeginAddress;
        return Encoding.ASCII.GetBytes(string.Create(
            CultureInfo.InvariantCulture,
            $"5\n{checksum}\n{Token}\n0\n1\n2\n0\n0\n{tailAddress}\n{tailAddress}\n0\n{tailAddress}\n{BeginAddress}\n"
            + $"0\nFalse\n0\n0\n"));
    }

    public IEnumerable<Guid> GetIndexCheckpointTokens() => [Token];

    public IEnumerable<Guid> GetLogCheckpointTokens() => [Token];

    public IDevice? GetDeltaLogDevice(Guid token) => null;

    public IDevice GetSnapshotLogDevice(Guid token) => throw new NotSupportedException();

    public IDevice GetSnapshotObjectLogDevice(Guid token) => throw new NotSupportedException();

    // The rest tell a manager of events, none of which leaves anything to keep.
    public void InitializeIndexCheckpoint(Guid indexToken) { }

    public void InitializeLogCheckpoint(Guid logToken) { }

    public void CommitIndexCheckpoint(Guid indexToken, byte[] commitMetadata) { }

    public void CommitLogCheckpoint(Guid logToken, byte[] commitMetadata) { }

    public void CommitLogIncrementalCheckpoint(Guid logToken, long version, byte[] commitMetadata, DeltaLog deltaLog)
    {
    }

    public void CheckpointVersionShift(long oldVersion, long newVersion) { }

    public void OnRecovery(Guid indexToken, Guid logToken) { }

    public void Purge(Guid token) { }

    public void PurgeAll() { }

    public void Dispose() { }
}
