using System.Globalization;

namespace Jag.Bench.Measuring;

/// <summary>Builds an index once. A small file beside it marks it as whole, and holds its build time.</summary>
internal static class CachedBuild
{
    /// <summary>Returns the processor seconds that the build took, now or in an earlier run.</summary>
    /// <param name="path">The file or folder that the build makes.</param>
    /// <param name="build">Builds it, and returns the processor seconds.</param>
    public static double Ensure(string path, Func<double> build)
    {
        var marker = path + ".seconds";
        if (!File.Exists(marker) || !Path.Exists(path))
        {
            Console.Error.WriteLine($"Building {path}");
            File.Delete(marker);
            File.WriteAllText(marker, build().ToString("F1", CultureInfo.InvariantCulture));
        }

        return double.Parse(File.ReadAllText(marker), CultureInfo.InvariantCulture);
    }

    /// <summary>The processor time that this process uses during an action, on all its threads.</summary>
    public static double ProcessorSeconds(Action action)
    {
        var start = Environment.CpuUsage.TotalTime;
        action();
        return (Environment.CpuUsage.TotalTime - start).TotalSeconds;
    }
}
