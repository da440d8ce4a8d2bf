using Jag.Tools.Display;

namespace Jag.Tools.Import;

/// <summary>Spells arguments for a command that the user is invited to paste.</summary>
internal static class Shell
{
    public static string Quote(string argument) =>
        argument.Length > 0 && argument.All(c => char.IsAsciiLetterOrDigit(c) || "_-./:".Contains(c))
            ? argument
            : $"'{SafeText.Line(argument).Replace("'", @"'\''", StringComparison.Ordinal)}'";
}
