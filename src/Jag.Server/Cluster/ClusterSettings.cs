using System.Net;
using StackExchange.Redis;

namespace Jag.Server.Cluster;

/// <summary>How a server joins a cluster.</summary>
internal sealed record ClusterSettings
{
    public const string RedisVariable = "JAG_REDIS";
    public const string PasswordVariable = "JAG_SILO_CERTIFICATE_PASSWORD";
    public const int DefaultPort = 11_111;

    /// <summary>Keeps clusters apart that share one Redis.</summary>
    public string Name { get; init; } = "jag";

    /// <summary>A Redis connection string. Without one, the first node keeps the membership.</summary>
    public string? Redis { get; init; }

    /// <summary>Where this node listens for the others, which is also where they look for it.</summary>
    public IPEndPoint Silo { get; init; } = new(IPAddress.Loopback, DefaultPort);

    /// <summary>Under localhost clustering, the silo port of the first node.</summary>
    public int PrimaryPort { get; init; } = DefaultPort;

    /// <summary>On how many nodes each shard is served.</summary>
    public int Replicas { get; init; } = 1;

    /// <summary>A PKCS #12 file with the certificate and key that all nodes share, for mutual TLS.</summary>
    public string? CertificatePath { get; init; }

    public string? CertificatePassword { get; init; }

    /// <summary>Allows a silo address beyond loopback without TLS.</summary>
    public bool AllowInsecure { get; init; }

    /// <summary>Without Redis, the node that keeps the membership.</summary>
    public IPEndPoint Primary => new(Silo.Address, PrimaryPort);

    public ConfigurationOptions? ParseRedis()
    {
        try
        {
            return Redis is null ? null : ConfigurationOptions.Parse(Redis);
        }
        catch (ArgumentException exception)
        {
            throw new ArgumentException($"--redis or {RedisVariable} is not a connection string: {exception.Message}");
        }
    }

    public void Validate()
    {
        if (string.IsNullOrWhiteSpace(Name))
        {
            throw new ArgumentException("--cluster-name is empty.");
        }

        if (Silo.Address.Equals(IPAddress.Any) || Silo.Address.Equals(IPAddress.IPv6Any))
        {
            throw new ArgumentException($"--silo-address is where other nodes find this one, so not {Silo.Address}.");
        }

        if (IPAddress.IsLoopback(Silo.Address))
        {
            return;
        }

        if (CertificatePath is null && !AllowInsecure)
        {
            throw new ArgumentException(
                $"The silo address {Silo.Address} can be reached from other machines, so it needs TLS. Give "
                + "--silo-certificate, or pass --allow-insecure-silo on a network that you trust.");
        }

        if (Redis is null)
        {
            throw new ArgumentException("A cluster beyond loopback needs --redis.");
        }
    }
}
