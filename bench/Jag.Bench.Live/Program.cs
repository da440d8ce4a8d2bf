using System.Globalization;
using Jag;
using Jag.Bench.Live;

const string Usage = """
    Measures live indexes. DATA is a folder with base.*bin, attributes.jsonl, queries.*bin and workload files.
    METRIC is l2, cosine or dot. ROWS takes only the first rows of DATA. Indexes go under TMPDIR.

      writes DATA METRIC [ROWS]    batches, single rows beside a bare flush, and opening after a kill
      churn DATA METRIC [ROWS]     the size of the folder after many upserts to 1,000 ids
      load DATA METRIC [ROWS]      loading in batches beside a build; then searches while merges run
      drift DATA METRIC [ROWS]     recall and search time beside a fresh build, as clusters come and go
    """;

if (args is ["open", var index])
{
    Writes.Open(index);
    return 0;
}

if (args is not ["writes" or "churn" or "load" or "drift", var folder, var metric, .. { Length: < 2 } rest])
{
    Console.Error.WriteLine(Usage);
    return 2;
}

int rows = rest is [var count] ? int.Parse(count, CultureInfo.InvariantCulture) : int.MaxValue;
using var data = new Rows(folder, Enum.Parse<Metric>(metric, ignoreCase: true), rows);
Console.WriteLine($"{Path.GetFileName(folder)}: {data.All.Count:N0} rows\n");
await (args[0] switch
{
    "writes" => Writes.RunAsync(data),
    "churn" => Writes.ChurnAsync(data),
    "load" => Loading.RunAsync(data),
    _ => Drift.RunAsync(data),
});
return 0;
