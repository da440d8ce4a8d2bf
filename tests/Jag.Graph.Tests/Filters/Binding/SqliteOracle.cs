using System.Globalization;
using Microsoft.Data.Sqlite;

namespace Jag.Graph.Tests.Filters.Binding;

/// <summary>Seeded rows with every type of field, nulls and awkward values, and the same as a SQLite table.</summary>
internal sealed class SqliteOracle : IDisposable
{
    public const int BoolFields = 20;
    public const int CommonTags = 20;
    public const int LongTailTags = 300;

    public static readonly long[] Ints =
        [long.MinValue, -(1L << 53) - 1, -1, 0, 1, 2, 1L << 53, (1L << 53) + 1, long.MaxValue - 1, long.MaxValue];

    public static readonly double[] Floats =
        [-1e300, -1.5, -0.0, 0.0, 0.25, 1, 1.5, 9007199254740992, 9007199254740994, 9223372036854775808, 1e30];

    // U+FF21 comes before U+1F600 in UTF-8, and after it in UTF-16.
    public static readonly string[] Keywords =
        ["", "0", "00", "007", "A", "O'Neill", "a", "ab", "abc", "b", "eu/de", "eu/fr", "é", "\uFF21", "\U0001F600"];

    public static readonly Field[] Fields =
    [
        new("n", FieldType.Int), new("wide", FieldType.Int), new("x", FieldType.Float), new("at", FieldType.Timestamp),
        new("word", FieldType.Keyword), new("nothing_yet", FieldType.Keyword),
        new("tags", FieldType.Tags), new("tail", FieldType.Tags),
        .. Enumerable.Range(0, BoolFields).Select(i => new Field($"b{i}", FieldType.Bool)),
    ];

    private readonly SqliteConnection _connection = new("Data Source=:memory:");

    public SqliteOracle(int count, Func<int, string> idOfRow)
    {
        Rows = RandomRows(count);
        _connection.Open();
        using var command = _connection.CreateCommand();
        string[] columns = ["position", "id", .. Fields.Select(field => field.Name)];
        command.CommandText = $"CREATE TABLE t ({string.Join(", ", columns)})";
        command.ExecuteNonQuery();
        command.CommandText = $"INSERT INTO t VALUES ({string.Join(", ", columns.Select(name => $"@{name}"))})";
        for (int row = 0; row < count; row++)
        {
            object[] values = [row, idOfRow(row), .. Fields.Zip(Rows[row], ToSql)];
            command.Parameters.Clear();
            command.Parameters.AddRange(columns.Zip(values, (name, value) => new SqliteParameter($"@{name}", value)));
            command.ExecuteNonQuery();
        }
    }

    public FieldValue[][] Rows { get; }

    public static FieldValue[][] RandomRows(int count)
    {
        var random = new Random(count);
        return [.. Enumerable.Range(0, count).Select(_ => RandomRow(random))];
    }

    /// <summary>The start of a day of January 2024, as text and in nanoseconds.</summary>
    public static (string Text, long Nanoseconds) Day(int day) =>
        (string.Create(CultureInfo.InvariantCulture, $"2024-01-{day:D2}"),
            (1_704_067_200 + ((day - 1) * 86_400L)) * 1_000_000_000);

    /// <summary>The rows that SQLite selects, ascending.</summary>
    public int[] Select(string condition)
    {
        using var command = _connection.CreateCommand();
        command.CommandText = $"SELECT position FROM t WHERE {condition} ORDER BY position";
        using var reader = command.ExecuteReader();
        List<int> rows = [];
        while (reader.Read())
        {
            rows.Add(reader.GetInt32(0));
        }

        return [.. rows];
    }

    public void Dispose() => _connection.Dispose();

    private static FieldValue[] RandomRow(Random random)
    {
        FieldValue Sometimes(FieldValue value) => random.Next(8) == 0 ? FieldValue.Null : value;
        FieldValue Bool(int i) => i switch
        {
            1 => true,
            _ when i % 4 == 0 => Sometimes(random.Next(2) == 0),
            _ => random.Next(2) == 0,
        };

        return
        [
            Sometimes(Ints[random.Next(Ints.Length)]),
            (long)random.Next(1000),
            Sometimes(Floats[random.Next(Floats.Length)]),
            Sometimes(FieldValue.FromUnixNanoseconds(Day(random.Next(1, 29)).Nanoseconds + random.Next(-1, 2))),
            Sometimes(Keywords[random.Next(Keywords.Length)]),
            FieldValue.Null,
            Sometimes(Enumerable.Range(0, CommonTags).Where(_ => random.Next(2) == 0).Select(i => $"t{i}").ToArray()),
            Sometimes(Enumerable.Range(0, random.Next(6))
                .Select(_ => $"t{(int)Math.Pow(LongTailTags, random.NextDouble())}").ToArray()),
            .. Enumerable.Range(0, BoolFields).Select(Bool),
        ];
    }

    /// <summary>Tags become text such as <c>|a|b|</c>, and none the empty text.</summary>
    private static object ToSql(Field field, FieldValue value) => field.Type switch
    {
        FieldType.Tags => value.IsNull ? "" : string.Concat(value.AsTags().Select(tag => $"|{tag}|")),
        _ when value.IsNull => DBNull.Value,
        FieldType.Int => value.AsInt64(),
        FieldType.Float => value.AsDouble(),
        FieldType.Bool => value.AsBoolean(),
        FieldType.Timestamp => value.AsUnixNanoseconds(),
        _ => value.AsString(),
    };
}
