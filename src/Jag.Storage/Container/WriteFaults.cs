namespace Jag.Storage;

/// <summary>Lets a test fail the n-th write of whatever runs in its own asynchronous context.</summary>
internal sealed class WriteFaults : IDisposable
{
    private static readonly AsyncLocal<WriteFaults?> Current = new();

    private readonly int _failingWrite;
    private int _writes;

    private WriteFaults(int failingWrite) => _failingWrite = failingWrite;

    /// <summary>Whether there were enough writes to reach the failing one.</summary>
    public bool HasFailed => Volatile.Read(ref _writes) >= _failingWrite;

    /// <summary>Until the result is disposed, write number <paramref name="write"/>, from 1, fails.</summary>
    public static WriteFaults FailAt(int write) => Current.Value = new WriteFaults(write);

    /// <summary>Called before each write, allocation of disk space, flush and rename.</summary>
    public static void BeforeWrite()
    {
        if (Current.Value is { } faults && Interlocked.Increment(ref faults._writes) == faults._failingWrite)
        {
            throw new IOException($"Write {faults._failingWrite} was made to fail.");
        }
    }

    public void Dispose() => Current.Value = null;
}
