using System.Security.Cryptography;
using System.Text;
using Microsoft.AspNetCore.Http;

namespace Jag.Server.Http;

/// <summary>Lets through only the requests that carry the key, and health checks.</summary>
internal sealed class ApiKeyCheck(string key, Problems problems)
{
    private const string Scheme = "Bearer ";

    // Hashes have one length, so the time of a comparison tells nothing of the key, not even its length.
    private readonly byte[] _keyHash = Hash(key);

    public Task InvokeAsync(HttpContext context, RequestDelegate next)
    {
        var request = context.Request;
        if (request.Path.Value is Routes.Health or Routes.Ready
            || CryptographicOperations.FixedTimeEquals(Hash(PresentedKey(request.Headers)), _keyHash))
        {
            return next(context);
        }

        context.Response.Headers.WWWAuthenticate = "Bearer";
        return problems.WriteAsync(
            context,
            StatusCodes.Status401Unauthorized,
            "The API key is missing or wrong. Send it as 'Authorization: Bearer KEY' or 'X-API-Key: KEY'.");
    }

    private static string PresentedKey(IHeaderDictionary headers)
    {
        if (headers.TryGetValue("X-API-Key", out var value))
        {
            return value.ToString();
        }

        string authorization = headers.Authorization.ToString();
        return authorization.StartsWith(Scheme, StringComparison.OrdinalIgnoreCase)
            ? authorization[Scheme.Length..].Trim()
            : "";
    }

    private static byte[] Hash(string text) => SHA256.HashData(Encoding.UTF8.GetBytes(text));
}
