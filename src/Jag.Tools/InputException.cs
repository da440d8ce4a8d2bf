namespace Jag.Tools;

/// <summary>The user's arguments or files are at fault. The message names the file, the place and the cause.</summary>
internal sealed class InputException(string message, Exception? cause = null) : ArgumentException(message, cause);
