using System.Runtime.ExceptionServices;

namespace Jag.Build;

/// <summary>What every stage of a build shares: its threads, its memory, its progress and its cancellation.</summary>
/// <param name="Options">The caller's settings, already checked.</param>
/// <param name="Folder">Where scratch files go.</param>
/// <param name="SpareBytes">The memory that is left for buffers, once the fixed needs are met.</param>
/// <param name="Progress">Who to tell.</param>
/// <param name="Cancellation">Stops the build.</param>
internal sealed record BuildRun(
    BuildOptions Options,
    string Folder,
    long SpareBytes,
    IProgress<BuildProgress>? Progress,
    CancellationToken Cancellation)
{
    public int Threads => Options.Threads ?? Environment.ProcessorCount;

    public void Report(string stage, long done, long total)
    {
        Progress?.Report(new BuildProgress(stage, done, total));
        Cancellation.ThrowIfCancellationRequested();
    }

    /// <summary>One object for each thread.</summary>
    public T[] Workers<T>(Func<T> create) => [.. Enumerable.Range(0, Threads).Select(_ => create())];

    /// <summary>
    /// Runs the items from 0 to below a count. For a deterministic build, none may depend on its worker.
    /// </summary>
    public void ForEach<T>(T[] workers, int count, Action<T, int> body)
    {
        int taken = -1;
        try
        {
            Parallel.For(0, Math.Min(workers.Length, count), (worker, loop) =>
            {
                for (int item; !loop.IsExceptional && (item = Interlocked.Increment(ref taken)) < count;)
                {
                    Cancellation.ThrowIfCancellationRequested();
                    body(workers[worker], item);
                }
            });
        }
        catch (AggregateException failures)
        {
            ExceptionDispatchInfo.Throw(failures.InnerExceptions[0]);
        }
    }

    /// <summary>As <see cref="ForEach"/>, for many cheap items, which the threads take in runs.</summary>
    public void ForRange<T>(T[] workers, int start, int end, Action<T, int> body)
    {
        const int RunLength = 256;
        ForEach(workers, (end - start + RunLength - 1) / RunLength, (worker, run) =>
        {
            int first = start + (run * RunLength);
            for (int item = first; item < Math.Min(end, first + RunLength); item++)
            {
                body(worker, item);
            }
        });
    }
}
