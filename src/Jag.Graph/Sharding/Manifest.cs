using System.Text.Json;
using System.Text.Json.Serialization;
using Jag.Storage;

namespace Jag.Sharding;

/// <summary>Names the shard files of one build. It is an index container with one section, which holds JSON.</summary>
/// <param name="BuildId">A hash of the whole input and the options, which every shard carries too.</param>
/// <param name="ShardBy">The field that picks a row's shard, or <c>id</c>.</param>
/// <param name="Files">The shards' file names, in order. They are in the manifest's folder.</param>
internal sealed record Manifest(string BuildId, string ShardBy, string[] Files)
{
    public const string SectionName = "manifest";
    private const int MaxBytes = 16 << 20;

    /// <summary>Returns null if the file holds rows itself.</summary>
    public static Manifest? TryRead(string path)
    {
        using var file = IndexFile.Open(path);
        if (file.Find(SectionName) is not { } section)
        {
            return null;
        }

        if (section.LengthBytes > MaxBytes)
        {
            throw section.Damaged($"it has {section.LengthBytes} bytes, and a manifest has at most {MaxBytes}");
        }

        try
        {
            var manifest = JsonSerializer.Deserialize(
                section.Read<byte>(0, (int)section.LengthBytes), ManifestJson.Default.Manifest);
            return manifest is { Files.Length: >= 1 and <= Limits.MaxShards } && manifest.Files.All(IsFileName)
                ? manifest
                : throw section.Damaged($"it does not name 1 to {Limits.MaxShards} files in its own folder");
        }
        catch (JsonException error)
        {
            throw section.Damaged(error.Message);
        }
    }

    public void Publish(string path)
    {
        using var writer = IndexFileWriter.Create(path);
        byte[] json = JsonSerializer.SerializeToUtf8Bytes(this, ManifestJson.Default.Manifest);
        writer.Write<byte>(SectionName, SectionUse.Warm, json);
        writer.Publish();
    }

    private static bool IsFileName(string? name) =>
        name is not (null or "" or "." or "..") && name == Path.GetFileName(name) && !name.Contains('\0');
}

[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.CamelCase,
    RespectNullableAnnotations = true,
    RespectRequiredConstructorParameters = true)]
[JsonSerializable(typeof(Manifest))]
internal sealed partial class ManifestJson : JsonSerializerContext;
