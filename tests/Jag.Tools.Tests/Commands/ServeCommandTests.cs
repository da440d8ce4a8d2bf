using System.Diagnostics;
using System.Net;
using System.Text.Json;
using Jag.Tools.Tests.Support;

namespace Jag.Tools.Tests.Commands;

public sealed class ServeCommandTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    /// <summary>The index does not exist, so nothing could listen even if a refusal were missed.</summary>
    [Theory]
    [InlineData("no index or folder")]
    [InlineData("needs an API key", "--urls", "http://192.0.2.1:8080")]
    [InlineData("needs TLS", "--cluster", "--silo-address", "192.0.2.1")]
    [InlineData("takes an IP address", "--cluster", "--silo-address", "node-1")]
    [InlineData("--replicas needs --cluster", "--replicas", "2")]
    [InlineData("--replicas takes", "--cluster", "--replicas", "0")]
    [InlineData("--deadline takes", "--deadline", "0")]
    [InlineData("Unknown argument '--port'", "--port", "8080")]
    public void Bad_settings_are_refused_before_anything_starts(string cause, params string[] options) =>
        Cli.Run(["serve", _folder["missing.jag"], .. options]).Failed(2, cause);

    [Fact]
    public async Task The_process_serves_with_its_key_logs_JSON_and_leaves_cleanly_on_SIGTERM()
    {
        string keyFile = _folder.Write("key", "s3cret\n");
        using var process = Process.Start(
            Cli.StartInfo("serve", _folder.Path, "--urls", "http://127.0.0.1:0", "--api-key-file", keyFile))!;
        try
        {
            string? line = await process.StandardError.ReadLineAsync().WaitAsync(TimeSpan.FromMinutes(2));
            var url = new Uri($"{JsonElement.Parse(line!).GetProperty("State").GetProperty("Url")}/indexes");
            using var client = new HttpClient(new SocketsHttpHandler { UseProxy = false });

            Assert.Equal(HttpStatusCode.Unauthorized, (await client.GetAsync(url)).StatusCode);
            client.DefaultRequestHeaders.Add("X-API-Key", "s3cret");
            Assert.Equal("""{"indexes":[]}""", await client.GetStringAsync(url));

            if (!OperatingSystem.IsWindows())
            {
                using var signal = Process.Start("sh", ["-c", $"kill -TERM {process.Id}"]);
                var result = Cli.Finish(process);
                Assert.Equal((0, ""), (result.ExitCode, result.Output));
                Assert.Contains("Stopping", result.Error);
            }
        }
        finally
        {
            process.Kill();
        }
    }
}
