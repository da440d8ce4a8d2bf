using Jag.Server.Http;
using Microsoft.Extensions.Configuration;

namespace Jag.Server.Tests.Http;

/// <summary>Addresses beyond loopback are only ever judged here: no server that has one is started.</summary>
public sealed class AccessTests : IDisposable
{
    private const string Key = "s3cret-key";

    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("http://0.0.0.0:8080")]
    [InlineData("http://[::]:8080")]
    [InlineData("http://*:8080")]
    [InlineData("http://+:8080")]
    [InlineData("https://192.0.2.1:8443")]
    [InlineData("http://search.example:8080")]
    [InlineData("http://localhost.example:8080")]
    [InlineData("http://127.0.0.1:8080;http://0.0.0.0:8081")]
    public void An_address_beyond_loopback_needs_a_key_or_the_opt_out(string urls)
    {
        var options = RunningServer.Options(_folder.Path) with { Urls = urls };

        Assert.Contains("needs an API key", Assert.Throws<ArgumentException>(() => JagServer.Create(options)).Message);
        Assert.Equal(urls, Settle(options with { ApiKey = Key })["urls"]);
        Assert.Equal(urls, Settle(options with { AllowAnonymous = true })["urls"]);
    }

    [Theory]
    [InlineData("urls")]
    [InlineData("Kestrel:Endpoints:Web:Url")]
    public void An_address_from_the_settings_is_judged_too(string setting)
    {
        var settings = new Dictionary<string, string?> { [setting] = "http://0.0.0.0:8080" };
        var options = new ServerOptions { Paths = [_folder.Path], Settings = settings };

        Assert.Contains("needs an API key", Assert.Throws<ArgumentException>(() => JagServer.Create(options)).Message);
    }

    [Fact]
    public void The_default_is_loopback_even_in_a_container_that_names_a_port()
    {
        var settings = Settle(new ServerOptions { Paths = [] }, KeyValuePair.Create("HTTP_PORTS", (string?)"80"));

        Assert.Equal(("http://127.0.0.1:8080", ""), (settings["urls"], settings["http_ports"]));
    }

    [Theory]
    [InlineData("http://localhost:8080")]
    [InlineData("http://[::1]:8080")]
    [InlineData("https://127.0.0.2:8443")]
    public void Loopback_needs_no_key(string urls) =>
        Assert.Equal(urls, Settle(new ServerOptions { Paths = [], Urls = urls })["urls"]);

    [Theory]
    [InlineData("8080")]
    [InlineData("ftp://127.0.0.1:21")]
    [InlineData("http://127.0.0.1:99999")]
    [InlineData("http://127.0.0.1:port")]
    [InlineData("http://127.0.0.1:")]
    [InlineData("http://[::1]:8o8o")]
    [InlineData("http://127.0.0.1:8080/jag")]
    public void A_malformed_address_is_refused(string urls) => Assert.Contains(
        "not an address",
        Assert.Throws<ArgumentException>(() => Settle(new ServerOptions { Paths = [], Urls = urls })).Message);

    [Theory]
    [InlineData("")]
    [InlineData("two\nlines")]
    public void A_key_that_no_header_could_carry_is_refused(string key) => Assert.Contains(
        "API key",
        Assert.Throws<ArgumentException>(() => JagServer.Create(new() { Paths = [], ApiKey = key })).Message);

    [Fact]
    public async Task With_a_key_only_health_checks_go_without_it()
    {
        var options = RunningServer.Options(Shop.Publish(_folder.Path)) with { ApiKey = Key };
        await using var server = await RunningServer.StartAsync(options);

        foreach (string route in new[] { "/indexes", "/indexes/shop/records/sku-1", "/metrics", "/healthz/../indexes" })
        {
            (await server.GetAsync(route)).IsProblem(HttpStatusCode.Unauthorized, "API key");
        }

        Assert.Equal(HttpStatusCode.OK, (await server.GetAsync("/healthz")).Status);
        Assert.Equal(HttpStatusCode.OK, (await server.GetAsync("/readyz")).Status);
        Assert.Equal(HttpStatusCode.OK, await StatusAsync("Authorization", $"Bearer {Key}"));
        Assert.Equal(HttpStatusCode.OK, await StatusAsync("X-API-Key", Key));
        Assert.Equal(HttpStatusCode.Unauthorized, await StatusAsync("Authorization", $"Bearer {Key}x"));
        Assert.Equal(HttpStatusCode.Unauthorized, await StatusAsync("X-API-Key", Key[..^1]));

        async Task<HttpStatusCode> StatusAsync(string header, string value)
        {
            var request = new HttpRequestMessage(HttpMethod.Get, server.Address("/indexes"));
            request.Headers.Add(header, value);
            return (await server.SendAsync(request)).Status;
        }
    }

    [Theory]
    [InlineData("/healthz")]
    [InlineData("/readyz")]
    public async Task A_health_check_may_use_HEAD(string route)
    {
        await using var server = await RunningServer.StartAsync(RunningServer.Options(_folder.Path));

        var reply = await server.SendAsync(new HttpRequestMessage(HttpMethod.Head, server.Address(route)));

        Assert.Equal(HttpStatusCode.OK, reply.Status);
    }

    [Fact]
    public async Task Even_the_fullest_log_holds_no_key_vector_or_filter()
    {
        var options = RunningServer.Options(Shop.Publish(_folder.Path)) with
        {
            ApiKey = Key,
            Settings = new Dictionary<string, string?> { ["Logging:LogLevel:Default"] = "Trace" },
        };
        await using var server = await RunningServer.StartAsync(options);
        server.Client.DefaultRequestHeaders.Add("X-API-Key", Key);

        await server.SearchAsync("""{"vector":[0.7654321,0,0,0],"filter":"brand = 'confidential'"}""");
        await server.SearchAsync("""{"vector":[0.7654321,0,0,0],"filter":"confidential = 1"}""");

        Assert.Contains(RunningServer.Search, server.Log);
        Assert.DoesNotMatch($"{Key}|0.7654321|confidential", server.Log);
    }

    [Fact]
    public async Task An_index_name_never_reaches_the_file_system()
    {
        string served = Directory.CreateDirectory(Path.Join(_folder.Path, "served")).FullName;
        string outside = Shop.Publish(_folder.Path, name: "private.jag");
        await using var server = await RunningServer.StartAsync(RunningServer.Options(served));

        foreach (string name in new[] { "../private", "..\\private", "../private.jag", outside, outside[..^4] })
        {
            (await server.GetAsync($"/indexes/{Uri.EscapeDataString(name)}"))
                .IsProblem(HttpStatusCode.NotFound, "no index");
        }
    }

    [Fact]
    public async Task A_port_in_use_is_an_IO_failure_that_names_it()
    {
        var options = RunningServer.Options(_folder.Path);
        await using var first = await RunningServer.StartAsync(options);
        string url = first.Server.Urls[0];

        var failure = await Assert.ThrowsAsync<IOException>(
            () => RunningServer.StartAsync(options with { Urls = url }));

        Assert.Contains(url, failure.Message);
    }

    [Fact]
    public async Task Kestrels_own_settings_turn_on_TLS()
    {
        string path = Path.Join(_folder.Path, "web.pfx");
        using var certificate = Certificates.Write(path);
        await using var server = await RunningServer.StartAsync(RunningServer.Options(_folder.Path) with
        {
            Urls = "https://127.0.0.1:0",
            Settings = new Dictionary<string, string?> { ["Kestrel:Certificates:Default:Path"] = path },
        });
        var handler = new SocketsHttpHandler { UseProxy = false };
        handler.SslOptions.RemoteCertificateValidationCallback = (_, shown, _, _) => certificate.Equals(shown);
        using var client = new HttpClient(handler);

        Assert.Equal("""{"status":"ok"}""", await client.GetStringAsync(server.Address("/healthz")));
    }

    private static IConfiguration Settle(ServerOptions options, params KeyValuePair<string, string?>[] settings)
    {
        IConfiguration configuration = new ConfigurationBuilder().AddInMemoryCollection(settings).Build();
        ListenPolicy.Apply(configuration, options);
        return configuration;
    }
}
