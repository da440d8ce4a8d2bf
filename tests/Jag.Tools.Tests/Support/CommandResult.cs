using System.Text.Json;

namespace Jag.Tools.Tests.Support;

/// <summary>What a run of the command returned and printed.</summary>
internal sealed record CommandResult(int ExitCode, string Output, string Error)
{
    public string[] Lines => Output.Split(['\r', '\n'], StringSplitOptions.RemoveEmptyEntries);

    public JsonElement[] JsonLines => [.. Lines.Select(line => JsonElement.Parse(line))];

    public CommandResult Succeeded()
    {
        Assert.True(ExitCode == 0, $"Exit code {ExitCode}: {Error}");
        return this;
    }

    /// <summary>Asserts the exit code, and one message without a stack trace that holds each of the words.</summary>
    public void Failed(int exitCode, params string[] words)
    {
        Assert.True(ExitCode == exitCode, $"Exit code {ExitCode}, not {exitCode}: {Error}");
        Assert.Single(Error.Split('\n'), line => line.StartsWith("error: ", StringComparison.Ordinal));
        Assert.DoesNotContain("   at ", Error, StringComparison.Ordinal);
        Assert.DoesNotContain("Jag has a bug", Error, StringComparison.Ordinal);
        foreach (var word in words)
        {
            Assert.True(Error.Contains(word, StringComparison.Ordinal), $"No \"{word}\" in: {Error}");
        }
    }
}
