namespace Jag.Tools.Display;

/// <summary>
/// Shows each stage of a long job with its time remaining: a bar that is redrawn on a screen, and a line now and then
/// in a log. Any thread may report, as often as it likes. A stage with a total of 0 shows only its count.
/// </summary>
internal sealed class ProgressDisplay(TextWriter writer, int? width, TimeProvider clock)
    : IProgress<BuildProgress>, IDisposable
{
    private const int BarWidth = 24;
    private static readonly TimeSpan ScreenInterval = TimeSpan.FromMilliseconds(200);
    private static readonly TimeSpan LogInterval = TimeSpan.FromSeconds(10);

    /// <summary>A stage that is over sooner leaves no line behind.</summary>
    private static readonly TimeSpan NotableStage = TimeSpan.FromSeconds(1);

    private readonly Lock _lock = new();
    private BuildProgress? _latest;
    private long _doneAtStart;
    private long _startedAt;
    private long _shownAt;
    private int _drawnLength;

    public void Report(BuildProgress value)
    {
        lock (_lock)
        {
            if (value.Stage != _latest?.Stage)
            {
                EndStage();
                _startedAt = _shownAt = clock.GetTimestamp();

                // A resumed stage starts part of the way in, and that part says nothing of its speed.
                _doneAtStart = value.Done;
            }

            _latest = value;
            if (clock.GetElapsedTime(_shownAt) >= (width is null ? LogInterval : ScreenInterval))
            {
                _shownAt = clock.GetTimestamp();
                Show(value);
            }
        }
    }

    public void Dispose()
    {
        lock (_lock)
        {
            // A last stage that stopped short has failed, and must not read as done.
            if (_latest is { } last && last.Done < last.Total)
            {
                _latest = null;
            }

            EndStage();
        }
    }

    private void Show(BuildProgress progress)
    {
        var stage = SafeText.Line(progress.Stage);
        if (width is not { } columns)
        {
            writer.WriteLine($"{stage}: {Status(progress)}");
            return;
        }

        var filled = (int)(Share(progress) * BarWidth);
        var bar = progress.Total > 0 ? $"[{new string('#', filled).PadRight(BarWidth, '-')}] " : "";
        var line = $"{stage} {bar}{Status(progress)}";
        Draw(line[..Math.Clamp(columns - 1, 0, line.Length)]);
    }

    private string Status(BuildProgress progress)
    {
        if (progress.Total <= 0)
        {
            return FormattableString.Invariant($"{progress.Done:N0} so far");
        }

        var percent = $"{(int)(Share(progress) * 100)}%";
        var doneSinceStart = progress.Done - _doneAtStart;
        if (doneSinceStart <= 0)
        {
            return percent;
        }

        var secondsEach = clock.GetElapsedTime(_startedAt).TotalSeconds / doneSinceStart;
        var seconds = Math.Clamp(secondsEach * (progress.Total - progress.Done), 0, int.MaxValue);
        return $"{percent}, {Units.Duration(TimeSpan.FromSeconds(seconds))} left";
    }

    private static double Share(BuildProgress progress) =>
        progress.Total > 0 ? Math.Clamp((double)progress.Done / progress.Total, 0, 1) : 0;

    private void EndStage()
    {
        if (_drawnLength > 0)
        {
            Draw("");
            writer.Write('\r');
        }

        if (_latest is { } last && clock.GetElapsedTime(_startedAt) is var elapsed && elapsed >= NotableStage)
        {
            writer.WriteLine($"{SafeText.Line(last.Stage)}: done in {Units.Duration(elapsed)}");
        }

        _latest = null;
    }

    private void Draw(string line)
    {
        writer.Write($"\r{line.PadRight(_drawnLength)}");
        _drawnLength = line.Length;
    }
}
