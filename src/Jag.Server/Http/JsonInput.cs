using System.Text.Json;

namespace Jag.Server.Http;

/// <summary>
/// Reads the values of a request, with errors that name the property. Each method starts at the value's first token
/// and ends at its last.
/// </summary>
internal static class JsonInput
{
    /// <summary>Moves to the value of an object's next property, skipping those that are null.</summary>
    public static bool NextProperty(this ref Utf8JsonReader json, out string name)
    {
        while (json.Read() && json.TokenType == JsonTokenType.PropertyName)
        {
            name = json.GetString()!;
            if (json.Read() && json.TokenType != JsonTokenType.Null)
            {
                return true;
            }
        }

        name = "";
        return false;
    }

    public static bool NextElement(this ref Utf8JsonReader json) =>
        json.Read() && json.TokenType != JsonTokenType.EndArray;

    public static void Expect(this ref Utf8JsonReader json, JsonTokenType type, string name, string expected)
    {
        if (json.TokenType != type)
        {
            throw Wrong(name, expected);
        }
    }

    public static string String(this ref Utf8JsonReader json, string name) =>
        json.TokenType == JsonTokenType.String ? json.GetString()! : throw Wrong(name, "a string");

    public static bool Boolean(this ref Utf8JsonReader json, string name) =>
        json.TokenType is JsonTokenType.True or JsonTokenType.False
            ? json.GetBoolean()
            : throw Wrong(name, "true or false");

    public static double Number(this ref Utf8JsonReader json, string name) =>
        json.TokenType == JsonTokenType.Number && json.TryGetDouble(out double number) && double.IsFinite(number)
            ? number
            : throw Wrong(name, "a finite number");

    public static int Integer(this ref Utf8JsonReader json, string name, int least, int most) =>
        json.TokenType == JsonTokenType.Number && json.TryGetDouble(out double number)
        && double.IsInteger(number) && number >= least && number <= most
            ? (int)number
            : throw Wrong(name, $"a whole number from {least} to {most}");

    public static string[] Strings(this ref Utf8JsonReader json, string name)
    {
        json.Expect(JsonTokenType.StartArray, name, "an array of strings");
        var strings = new List<string>();
        while (json.NextElement())
        {
            json.Expect(JsonTokenType.String, name, "an array of strings");
            strings.Add(json.GetString()!);
        }

        return [.. strings];
    }

    /// <summary>Reads an array of numbers, or the base64 of little-endian float32 values.</summary>
    public static float[] Vector(this ref Utf8JsonReader json, string name, int dimensions)
    {
        const string Expected = "an array of numbers, or little-endian float32 values in base64";
        var vector = new float[dimensions];
        int count = 0;
        if (json.TokenType == JsonTokenType.String)
        {
            if (!json.TryGetBytesFromBase64(out byte[]? bytes) || bytes.Length % sizeof(float) != 0)
            {
                throw Wrong(name, Expected);
            }

            count = bytes.Length / sizeof(float);
            Buffer.BlockCopy(bytes, 0, vector, 0, Math.Min(count, dimensions) * sizeof(float));
        }
        else
        {
            json.Expect(JsonTokenType.StartArray, name, Expected);
            for (; json.NextElement(); count++)
            {
                json.Expect(JsonTokenType.Number, name, Expected);
                if (count < dimensions)
                {
                    vector[count] = Component(ref json);
                }
            }
        }

        return count == dimensions
            ? vector
            : throw new ArgumentException($"'{name}' has {count} dimensions, but the index has {dimensions}.");
    }

    /// <summary>Reads a filter's parameters. They stay JSON text, so no 64-bit integer is rounded.</summary>
    public static Dictionary<string, FieldValue> Parameters(this ref Utf8JsonReader json, string name)
    {
        json.Expect(JsonTokenType.StartObject, name, "an object");
        var parameters = new Dictionary<string, FieldValue>(StringComparer.Ordinal);
        while (json.Read() && json.TokenType == JsonTokenType.PropertyName)
        {
            string key = json.GetString()!;
            json.Read();
            if (!parameters.TryAdd(key, FieldValue.FromJson(JsonElement.ParseValue(ref json))))
            {
                throw new ArgumentException($"'{name}.{key}' is given twice.");
            }
        }

        return parameters;
    }

    public static ArgumentException Wrong(string name, string expected) => new($"'{name}' must be {expected}.");

    /// <summary>Byte vectors arrive as whole numbers, which parse several times faster than real ones.</summary>
    private static float Component(ref Utf8JsonReader json) =>
        json.ValueSpan.Length <= 4 && json.TryGetInt32(out int whole) ? whole : json.GetSingle();
}
