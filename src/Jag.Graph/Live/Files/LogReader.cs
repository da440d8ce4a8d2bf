using Jag.Storage;

namespace Jag.Live.Files;

/// <summary>Replays logs. It needs no more than read permission, and a writer may be appending meanwhile.</summary>
internal static class LogReader
{
    public const string SectionName = "log";

    /// <summary>Applies every log of a state that was just read from its commit.</summary>
    public static LiveState ReplayAll(LiveFolder folder, LiveState state)
    {
        foreach (var log in state.Logs)
        {
            // A log that has a successor ends where the commit says. What follows was never acknowledged.
            bool isOpen = log == state.Logs[^1];
            (state, long end) = Replay(folder, state, log.Number, start: 0, isOpen ? long.MaxValue : log.Bytes);
            if (end < log.Bytes)
            {
                throw Damaged(folder, log.Number, end, $"it is damaged or cut short, and had {log.Bytes} bytes");
            }

            state = isOpen ? state.WithOpenLogAt(end) : state;
        }

        return state;
    }

    /// <summary>Applies what has been appended since a state was read. If nothing has, returns that state.</summary>
    public static LiveState ReplayNew(LiveFolder folder, LiveState state)
    {
        var log = state.Logs[^1];
        var (newer, end) = Replay(folder, state, log.Number, log.Bytes, long.MaxValue);
        return end == log.Bytes ? state : newer.WithOpenLogAt(end);
    }

    private static (LiveState State, long End) Replay(
        LiveFolder folder, LiveState state, long number, long start, long limit)
    {
        var frames = new LogFrames(state.Id, number);
        long offset = start, suspect = -1;
        while (true)
        {
            ReadOnlySpan<byte> rest = LiveFolder.Read(folder.LogPath(number), offset, limit);
            while (frames.TryRead(rest, offset, out var body))
            {
                state = Apply(state, body, problem => Damaged(folder, number, offset, problem));
                offset += LogFrames.HeaderBytes + body.Length;
                rest = rest[(LogFrames.HeaderBytes + body.Length)..];
            }

            if (!frames.HasLaterFrame(rest, offset))
            {
                return (state, offset);
            }

            // A writer may have finished the frame while it was being read, so only a second reading proves damage.
            if (offset == suspect)
            {
                throw Damaged(folder, number, offset, "a batch does not match its checksum, and others follow it");
            }

            suspect = offset;
        }
    }

    private static LiveState Apply(LiveState state, ReadOnlySpan<byte> body, Func<string, Exception> damaged)
    {
        try
        {
            var reader = new ByteReader(body);
            while (!reader.IsAtEnd)
            {
                state = state.After(LogCodec.Read(ref reader, state));
            }

            return state;
        }
        catch (Exception fault) when (fault is InvalidDataException or ArgumentException)
        {
            throw damaged(fault.Message);
        }
    }

    private static IndexFormatException Damaged(LiveFolder folder, long number, long offset, string problem) =>
        new(folder.LogPath(number), SectionName, $"at byte {offset}, {problem.TrimEnd('.')}.");
}
