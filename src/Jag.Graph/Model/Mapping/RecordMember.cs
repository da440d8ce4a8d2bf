using System.ComponentModel.DataAnnotations;
using System.ComponentModel.DataAnnotations.Schema;
using System.Reflection;
using System.Runtime.CompilerServices;

namespace Jag;

/// <summary>A public property or field of a caller's class.</summary>
internal sealed class RecordMember
{
    private readonly MemberInfo _member;
    private readonly MemberType? _values;

    public RecordMember(MemberInfo member)
    {
        _member = member;
        Type = (member as PropertyInfo)?.PropertyType ?? ((FieldInfo)member).FieldType;
        FieldName = member.GetCustomAttribute<ColumnAttribute>()?.Name ?? member.Name;
        _values = MemberType.Of(Type);
    }

    public string Name => _member.Name;

    public string FieldName { get; }

    public Type Type { get; }

    public bool IsMapped => !Attribute.IsDefined(_member, typeof(NotMappedAttribute));

    public bool IsMarkedAsKey => Attribute.IsDefined(_member, typeof(KeyAttribute));

    public bool IsVector => Type == typeof(float[]) || (Nullable.GetUnderlyingType(Type) ?? Type) == VectorType;

    public bool CanSet => _member is PropertyInfo { SetMethod: not null } or FieldInfo;

    /// <summary>Whether it is a property that holds no value of its own, and so needs none back.</summary>
    public bool IsComputed => _member is PropertyInfo { SetMethod: null, GetMethod: { } getter }
        && !getter.IsDefined(typeof(CompilerGeneratedAttribute));

    /// <exception cref="ArgumentException">No field can hold the member's type.</exception>
    public MemberType Values => _values ?? throw new ArgumentException(
        $"No field can hold {this}, which is a {Type.Name}. Mark it [NotMapped], or make it a number, bool, string, "
        + "enum, Guid, time, JsonElement, or a list of strings, whole numbers or Guids.");

    private static Type VectorType => typeof(ReadOnlyMemory<float>);

    public object? Get(object record) => _member is PropertyInfo property
        ? property.GetValue(record, BindingFlags.DoNotWrapExceptions, null, null, null)
        : ((FieldInfo)_member).GetValue(record);

    public void Set(object record, object? value)
    {
        if (_member is PropertyInfo property)
        {
            property.SetValue(record, value, BindingFlags.DoNotWrapExceptions, null, null, null);
        }
        else
        {
            ((FieldInfo)_member).SetValue(record, value);
        }
    }

    /// <summary>The member's value for a row that has this value in its field.</summary>
    /// <exception cref="InvalidOperationException">The member cannot hold it.</exception>
    public object? Read(FieldValue value, string id)
    {
        if (value.IsNull)
        {
            return Values.Missing is not null || !Type.IsValueType || Nullable.GetUnderlyingType(Type) is not null
                ? Values.Missing?.Invoke()
                : throw new InvalidOperationException(
                    $"Row '{id}' has no value for {this}. Make it nullable, or check that the search selects "
                    + $"the field '{FieldName}'.");
        }

        try
        {
            return Values.Read(value);
        }
        catch (Exception error)
            when (error is InvalidOperationException or FormatException or OverflowException or ArgumentException)
        {
            throw new InvalidOperationException($"The value of row '{id}' does not fit {this}. {error.Message}", error);
        }
    }

    public override string ToString() => $"{_member.ReflectedType?.Name}.{Name}";
}
