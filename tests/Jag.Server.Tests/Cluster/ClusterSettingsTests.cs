using Jag.Server.Cluster;

namespace Jag.Server.Tests.Cluster;

/// <summary>The addresses here are only judged: nothing is started.</summary>
public sealed class ClusterSettingsTests
{
    private static readonly ClusterSettings Remote = new()
    {
        Silo = IPEndPoint.Parse("192.0.2.1:11111"),
        Redis = "127.0.0.1:6379",
    };

    [Fact]
    public void The_silo_is_on_loopback_unless_told_otherwise() =>
        Assert.Equal(IPAddress.Loopback, new ClusterSettings().Silo.Address);

    [Fact]
    public void Beyond_loopback_a_silo_needs_TLS_or_the_opt_out()
    {
        Assert.Contains("needs TLS", Refusal(Remote));
        Assert.Null(Record.Exception((Remote with { CertificatePath = "silo.pfx" }).Validate));
        Assert.Null(Record.Exception((Remote with { AllowInsecure = true }).Validate));
    }

    [Fact]
    public void Settings_that_cannot_work_are_refused()
    {
        Assert.Contains("needs --redis", Refusal(Remote with { AllowInsecure = true, Redis = null }));
        Assert.Contains("not 0.0.0.0", Refusal(Remote with { AllowInsecure = true, Silo = new(IPAddress.Any, 1) }));
        Assert.Contains("--redis", Refusal(new ClusterSettings { Redis = "192.0.2.1,tls=true" }));
        Assert.Contains("PKCS #12", Refusal(new ClusterSettings { CertificatePath = typeof(Shop).Assembly.Location }));
    }

    private static string Refusal(ClusterSettings settings) =>
        Assert.Throws<ArgumentException>(() => JagServer.Create(RunningServer.Options() with { Cluster = settings }))
            .Message;
}
