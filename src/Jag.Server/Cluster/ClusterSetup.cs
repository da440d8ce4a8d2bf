using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Jag.Server.Execution;
using Microsoft.AspNetCore.Builder;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Orleans.Configuration;
using Orleans.Connections.Security;

namespace Jag.Server.Cluster;

/// <summary>Makes a server an Orleans silo.</summary>
internal static class ClusterSetup
{
    public static void AddTo(WebApplicationBuilder builder, ClusterSettings settings, TimeSpan deadline)
    {
        builder.Services
            .AddSingleton(settings)
            .AddSingleton<ShardCaller>()
            .AddSingleton<ShardWorker>()
            .AddSingleton<ShardLayout>()
            .AddSingleton<ClusterStatus>()
            .AddSingleton<IEngine, ClusterEngine>();
        builder.UseOrleans(silo =>
        {
            AddMembership(silo, settings);
            if (settings.CertificatePath is { } path)
            {
                AddMutualTls(silo, LoadCertificate(path, settings.CertificatePassword));
            }

            // There is no gateway: only other nodes call a silo, and clients use HTTP.
            silo.ConfigureEndpoints(settings.Silo.Address, settings.Silo.Port, gatewayPort: 0)
                .Configure<ClusterOptions>(cluster => (cluster.ClusterId, cluster.ServiceId) = (settings.Name, "jag"))
                .Configure<ClusterMembershipOptions>(NoticeFailuresSooner)
                .Configure<SiloMessagingOptions>(calls => calls.ResponseTimeout = deadline + TimeSpan.FromSeconds(5))
                .AddPlacementDirector<ShardPlacement, ShardDirector>();
        });
        builder.Services
            .AddHostedService<ShardKeeper>()
            .AddSingleton<Expulsion>()
            .AddSingleton<IFatalErrorHandler>(services => services.GetRequiredService<Expulsion>());
    }

    private static void NoticeFailuresSooner(ClusterMembershipOptions membership)
    {
        // After three missed probes a node is declared dead, and its shards move. One that fell silent with its
        // connections open, as when a machine loses power, first gets three of the longest probes' time.
        membership.ProbeTimeout = TimeSpan.FromSeconds(2);
        membership.MaxProbeTimeout = TimeSpan.FromSeconds(4);

        // A node learns from the table that it was declared dead.
        membership.TableRefreshTimeout = TimeSpan.FromSeconds(10);

        // If no node is left to declare a death, a new one waits until the dead have missed three of these.
        membership.IAmAliveTablePublishTimeout = TimeSpan.FromSeconds(10);
    }

    private static void AddMembership(ISiloBuilder silo, ClusterSettings settings)
    {
        if (settings.ParseRedis() is not { } connection)
        {
            silo.UseDevelopmentClustering(settings.Primary);
            return;
        }

        silo.UseRedisClustering(redis => redis.ConfigurationOptions = connection);
    }

    /// <summary>Both ends must hold the key of the one shared certificate. No other is trusted.</summary>
    private static void AddMutualTls(ISiloBuilder silo, X509Certificate2 shared) => silo.UseTls(shared, tls =>
    {
        tls.ClientCertificateMode = RemoteCertificateMode.RequireCertificate;
        tls.RemoteCertificateMode = RemoteCertificateMode.RequireCertificate;
        tls.LocalClientCertificateSelector = (_, _, _, _, _) => shared;
        tls.RemoteCertificateValidation = (remote, _, _) => remote.RawDataMemory.Span.SequenceEqual(shared.RawData);
        tls.OnAuthenticateAsClient = (_, client) => client.TargetHost = "jag";
    });

    private static X509Certificate2 LoadCertificate(string path, string? password)
    {
        try
        {
            var certificate = X509CertificateLoader.LoadPkcs12(File.ReadAllBytes(path), password);
            return certificate.HasPrivateKey
                ? certificate
                : throw new ArgumentException($"{path} holds no private key.");
        }
        catch (CryptographicException exception)
        {
            throw new ArgumentException(
                $"{path} is not a PKCS #12 file, or {ClusterSettings.PasswordVariable} is wrong: {exception.Message}");
        }
    }
}
