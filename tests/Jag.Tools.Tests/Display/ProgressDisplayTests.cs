using Jag.Tools.Display;

namespace Jag.Tools.Tests.Display;

public sealed class ProgressDisplayTests
{
    [Fact]
    public void A_log_gets_a_plain_line_every_ten_seconds_with_the_time_remaining()
    {
        var steps = Enumerable.Range(0, 26).Select(second => (second, new BuildProgress("Linking", second, 25)));

        Assert.Equal(
            "Linking: 40%, 15 s left\nLinking: 80%, 5.0 s left\nLinking: done in 25 s\n", Show(null, [.. steps]));
    }

    [Fact]
    public void Resumed_work_does_not_count_as_speed() => Assert.Equal(
        "Linking: 60%, 1 min 20 s left\n", Show(null, (0, new("Linking", 50, 100)), (20, new("Linking", 60, 100))));

    [Fact]
    public void A_stage_of_unknown_length_shows_its_count_and_a_quick_one_nothing() => Assert.Equal(
        "Reading: 12,000 so far\nReading: done in 10 s\n",
        Show(null, (0, new("Reading", 0, 0)), (10, new("Reading", 12_000, 0)), (10, new("Writing", 1, 1))));

    [Fact]
    public void A_screen_gets_one_line_that_fits_and_is_wiped_at_the_end()
    {
        var shown = Show(30, (0, new("Linking", 0, 4)), (1, new("Linking", 1, 4)));

        Assert.Equal($"\rLinking [######--------------\r{new string(' ', 29)}\r", shown);
    }

    private static string Show(int? width, params (int Second, BuildProgress Progress)[] steps)
    {
        using var writer = new StringWriter { NewLine = "\n" };
        var clock = new SetClock();
        using (var display = new ProgressDisplay(writer, width, clock))
        {
            foreach (var (second, progress) in steps)
            {
                clock.Second = second;
                display.Report(progress);
            }
        }

        return writer.ToString();
    }

    private sealed class SetClock : TimeProvider
    {
        public int Second { get; set; }

        public override long TimestampFrequency => 1;

        public override long GetTimestamp() => Second;
    }
}
