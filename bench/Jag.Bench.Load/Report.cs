namespace Jag.Bench.Load;

/// <summary>Prints the checks of a run, and remembers whether all held.</summary>
internal sealed class Report
{
    public bool Passed { get; private set; } = true;

    public static double Percentile(IEnumerable<double> values, double share)
    {
        double[] sorted = [.. values.Order()];
        return sorted.Length == 0 ? double.NaN : sorted[(int)Math.Ceiling(share * sorted.Length) - 1];
    }

    public void Check(bool holds, string claim)
    {
        Passed &= holds;
        Console.WriteLine($"{(holds ? "pass" : "FAIL")}: {claim}");
    }
}

/// <summary>A temporary folder for the files of one run.</summary>
internal sealed class WorkFolder : IDisposable
{
    public string Root { get; } = Directory.CreateTempSubdirectory("jag-load-").FullName;

    public string this[string name] => Path.Join(Root, name);

    public void Dispose() => Directory.Delete(Root, recursive: true);
}
