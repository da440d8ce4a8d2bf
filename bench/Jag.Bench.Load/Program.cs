using Jag.Bench.Load;

const string Usage = """
    Load tests of `jag serve`. Each starts its own servers on loopback, and exits with 1 if a check fails.
    DATA is a folder with queries.*bin and workload files; INDEX and SHARDS are built from it.

      soak DATA INDEX              200,000 mixed requests from 64 connections, across ten swaps
      overload DATA INDEX          five times the server's capacity, then half of it
      batch DATA INDEX             the batch route against the library
      cluster DATA INDEX SHARDS    three nodes and Redis: exactness, recall and the cost of the fan-out
      failover [DATA SHARDS]       kills a node under load and starts it again; makes its own data if given none
      outages                      freezes a node, then Redis, and stops and starts nodes meanwhile
    """;

var report = new Report();
using var work = new WorkFolder();
var run = args switch
{
    ["soak", var data, var index] => Soak.RunAsync(Workload.Read(data), index, work, report),
    ["overload", var data, var index] => Overload.RunAsync(Workload.Read(data), index, report),
    ["batch", var data, var index] => BatchThroughput.RunAsync(Workload.Read(data), index, report),
    ["cluster", var data, var index, var shards] => FanOut.RunAsync(Workload.Read(data), index, shards, work, report),
    ["failover", var data, var shards] => Failover.RunAsync(Workload.Read(data), shards, work, report),
    ["failover"] => Failover.RunAsync(Workload.Make(work["small.jag"]), work["small.jag"], work, report),
    ["outages"] => Outages.RunAsync(Workload.Make(work["small.jag"]), work["small.jag"], work, report),
    _ => null,
};
if (run is null)
{
    Console.Error.WriteLine(Usage);
    return 2;
}

try
{
    await run;
}
catch (Exception exception)
{
    // Caught so that the stack unwinds, which ends the servers.
    report.Check(false, exception.ToString());
}

return report.Passed ? 0 : 1;
