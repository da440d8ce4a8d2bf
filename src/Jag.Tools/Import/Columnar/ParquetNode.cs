using System.Text.Json;
using Jag.Tools.Import.Columnar.Pages;
using Parquet.Meta;

namespace Jag.Tools.Import.Columnar;

/// <summary>An element of a Parquet schema. It rebuilds its values from its leaves' levels, as Dremel does.</summary>
internal sealed partial class ParquetNode
{
    private const int MaxDepth = 32;

    private readonly SchemaElement _element;
    private readonly ValueWriter _writer;
    private readonly int _definition;
    private readonly int _repetition;

    private ParquetNode(
        PageReader pages, Queue<SchemaElement> elements, ValueWriter parent, int depth, int definition, int repetition)
    {
        _element = depth <= MaxDepth ? elements.Dequeue() : throw new InvalidDataException("It nests too deeply.");
        _writer = depth == 0 ? parent : parent.ForMember(Name);
        var within = depth > 0 && (IsRepeated || HoldsItems || IsVariant) ? _writer.ForItems() : _writer;
        var isRequired = depth == 0 || _element.RepetitionType is null or FieldRepetitionType.REQUIRED;
        _definition = definition + (isRequired ? 0 : 1);
        _repetition = repetition + (!isRequired && IsRepeated ? 1 : 0);
        while (Children.Count < _element.NumChildren)
        {
            Children.Add(new ParquetNode(pages, elements, within, depth + 1, _definition, _repetition));
        }

        Leaves = Children.Count > 0
            ? [.. Children.SelectMany(child => child.Leaves)]
            : [new ParquetLeaf(pages, _element, _writer, _definition, _repetition)];
    }

    public string Name => _element.Name;

    public List<ParquetNode> Children { get; } = [];

    public ParquetLeaf[] Leaves { get; }

    public FieldType? NativeType => IsList || IsRepeated ? FieldType.Tags : Leaves[0].NativeType;

    /// <summary>Whether this is a list of numbers, with no other list or column within it.</summary>
    public bool IsPlainList => NativeType == FieldType.Tags && Leaves is [{ IsListOfNumbers: true }];

    private bool IsRepeated => _element.RepetitionType == FieldRepetitionType.REPEATED;

    private bool IsAbsent => Leaves[0].Definition < _definition;

    private bool IsCalledList => _element.ConvertedType == ConvertedType.LIST || _element.LogicalType?.LIST is not null;

    private bool IsCalledMap => _element.ConvertedType is ConvertedType.MAP or ConvertedType.MAP_KEY_VALUE
        || _element.LogicalType?.MAP is not null;

    private bool HoldsItems => IsCalledList || IsCalledMap;

    private bool IsList => IsCalledList && Children is [{ IsRepeated: true }];

    private bool IsMap => IsCalledMap && Children is [{ IsRepeated: true, Children: [{ Children: [] }, _] }];

    public static ParquetNode ReadSchema(FileMetaData footer, PageReader pages, ValueWriter table)
    {
        var root = new ParquetNode(pages, new Queue<SchemaElement>(footer.Schema), table, 0, 0, 0);
        foreach (var (number, leaf) in root.Leaves.Index())
        {
            leaf.Number = number;
        }

        return root;
    }

    public void WriteProperty(Utf8JsonWriter json)
    {
        json.WritePropertyName(Name);
        if (IsRepeated)
        {
            WriteList(json, item: this);
        }
        else
        {
            WriteValue(json);
        }
    }

    private void WriteValue(Utf8JsonWriter json)
    {
        ValueWriter.CheckLength(json);
        if (SkipIfAbsent())
        {
            json.WriteNullValue();
        }
        else if (Children.Count == 0)
        {
            Leaves[0].WriteValue(json);
        }
        else if (IsList)
        {
            // Old writers repeat the item itself; the standard form wraps it in a group.
            var repeated = Children[0];
            var isWrapper = repeated.Children.Count == 1
                && repeated.Name != "array" && repeated.Name != $"{Name}_tuple";
            repeated.WriteList(json, isWrapper ? repeated.Children[0] : repeated);
        }
        else if (IsMap)
        {
            Children[0].WriteMap(json);
        }
        else if (IsVariant)
        {
            WriteVariant(json);
        }
        else
        {
            json.WriteStartObject();
            Children.ForEach(child => child.WriteProperty(json));
            json.WriteEndObject();
        }
    }

    private void WriteList(Utf8JsonWriter json, ParquetNode item)
    {
        json.WriteStartArray();
        for (var more = !SkipIfAbsent(); more; more = Leaves[0].Continues(_repetition))
        {
            item.WriteValue(json);
        }

        json.WriteEndArray();
    }

    private void WriteMap(Utf8JsonWriter json)
    {
        json.WriteStartObject();
        for (var more = !SkipIfAbsent(); more; more = Leaves[0].Continues(_repetition))
        {
            json.WritePropertyName(ValueWriter.KeyOf(Leaves[0].WriteValue));
            Children[1].WriteValue(json);
        }

        json.WriteEndObject();
    }

    private bool SkipIfAbsent()
    {
        if (!IsAbsent)
        {
            return false;
        }

        SkipEntry();
        return true;
    }

    /// <summary>A null, or an empty list, has one entry in each leaf below it.</summary>
    private void SkipEntry() => Array.ForEach(Leaves, leaf => leaf.SkipEntry());
}
