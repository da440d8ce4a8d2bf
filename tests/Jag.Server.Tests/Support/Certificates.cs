using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;

namespace Jag.Server.Tests.Support;

internal static class Certificates
{
    /// <summary>Makes a self-signed certificate, and writes it with its key as PKCS #12.</summary>
    public static X509Certificate2 Write(string path)
    {
        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        var request = new CertificateRequest("CN=jag", key, HashAlgorithmName.SHA256);
        using var made = request.CreateSelfSigned(DateTimeOffset.UtcNow.AddDays(-1), DateTimeOffset.UtcNow.AddDays(1));
        File.WriteAllBytes(path, made.Export(X509ContentType.Pkcs12));
        return X509CertificateLoader.LoadPkcs12FromFile(path, null);
    }
}
