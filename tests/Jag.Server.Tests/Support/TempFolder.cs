namespace Jag.Server.Tests.Support;

internal sealed class TempFolder : IDisposable
{
    public string Path { get; } = Directory.CreateTempSubdirectory("jag-server-").FullName;

    public void Dispose() => Directory.Delete(Path, recursive: true);
}
