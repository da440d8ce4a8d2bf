using System.Collections.Concurrent;
using System.Runtime.ExceptionServices;

namespace Jag.Tools.Queries;

/// <summary>Runs numbered jobs on an exact number of threads.</summary>
internal static class Workers
{
    /// <summary>Runs each job once, taking them in order. A failure ends the run, and the earliest is thrown.</summary>
    public static void Run(int jobs, int threads, Action<int> run)
    {
        var taken = -1;
        var failures = new ConcurrentDictionary<int, Exception>();

        // The pool would add threads beyond the cores only slowly, and searches that wait on a disk need them.
        ThreadPool.GetMinThreads(out var least, out var leastForIo);
        ThreadPool.SetMinThreads(Math.Max(least, threads), leastForIo);

        var helpers = Enumerable.Range(0, Math.Min(threads, jobs)).Skip(1).Select(_ => Task.Run(Work)).ToArray();
        Work();
        Task.WaitAll(helpers);
        if (!failures.IsEmpty)
        {
            ExceptionDispatchInfo.Throw(failures[failures.Keys.Min()]);
        }

        void Work()
        {
            for (int job; (job = Interlocked.Increment(ref taken)) < jobs;)
            {
                try
                {
                    run(job);
                }
                catch (Exception failure)
                {
                    failures[job] = failure;
                    Volatile.Write(ref taken, jobs);
                }
            }
        }
    }
}
