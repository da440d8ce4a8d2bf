using System.Linq.Expressions;
using System.Reflection;

namespace Jag.VectorData.Filters;

/// <summary>Recognises the shapes that the C# compiler gives to a filter's parts.</summary>
internal static class Expressions
{
    /// <summary>The value of an expression that does not depend on the record.</summary>
    public static object? Evaluate(Expression expression) => WithoutSpan(expression) switch
    {
        ConstantExpression constant => constant.Value,
        MemberExpression { Member: FieldInfo field, Expression: ConstantExpression closure } =>
            field.GetValue(closure.Value),
        var other => Expression.Lambda<Func<object?>>(Expression.Convert(other, typeof(object)))
            .Compile(preferInterpretation: true)(),
    };

    public static bool Uses(Expression expression, ParameterExpression parameter)
    {
        var finder = new ParameterFinder(parameter);
        finder.Visit(expression);
        return finder.Found;
    }

    /// <summary>Takes off <c>.Value</c> and the casts that keep every value.</summary>
    public static Expression WithoutCasts(Expression expression) => WithoutSpan(expression) switch
    {
        UnaryExpression { NodeType: ExpressionType.Convert or ExpressionType.ConvertChecked, Method: null } cast
            when KeepsValues(cast.Operand.Type, cast.Type) => WithoutCasts(cast.Operand),
        MemberExpression { Member.Name: "Value", Expression: { } nullable } when IsNullable(nullable.Type) =>
            WithoutCasts(nullable),
        var other => other,
    };

    public static bool IsNullable(Type type) => Nullable.GetUnderlyingType(type) is not null;

    /// <summary>Matches <c>source.Contains(item)</c> on an array, a collection or a sequence.</summary>
    public static (Expression Source, Expression Item)? AsContains(Expression expression) => expression switch
    {
        MethodCallExpression { Method.Name: "Contains", Object: { } source, Arguments: [var item] }
            when source.Type != typeof(string) => (source, item),
        MethodCallExpression { Method.Name: "Contains", Object: null } call
            when IsSequenceMethod(call) && call.Arguments is [_, _] or [_, _, ConstantExpression { Value: null }] =>
            (call.Arguments[0], call.Arguments[1]),
        _ => null,
    };

    public static bool IsSequenceMethod(MethodCallExpression call) =>
        call.Method.DeclaringType == typeof(Enumerable) || call.Method.DeclaringType == typeof(MemoryExtensions);

    /// <summary>The operands of a chain of one operator, left to right, without recursion.</summary>
    public static IEnumerable<Expression> OperandsOf(BinaryExpression chain)
    {
        var pending = new Stack<Expression>([chain]);
        while (pending.TryPop(out var next))
        {
            if (next is BinaryExpression link && link.NodeType == chain.NodeType)
            {
                pending.Push(link.Right);
                pending.Push(link.Left);
            }
            else
            {
                yield return next;
            }
        }
    }

    /// <summary>Since C# 14, Contains on an array is called on a span of it, which cannot be evaluated.</summary>
    private static Expression WithoutSpan(Expression expression) => expression switch
    {
        MethodCallExpression { Type.IsByRefLike: true, Method.Name: "op_Implicit", Arguments: [var array] } => array,
        UnaryExpression { Type.IsByRefLike: true, NodeType: ExpressionType.Convert } cast => cast.Operand,
        _ => expression,
    };

    private static bool KeepsValues(Type from, Type to)
    {
        (from, to) = (Nullable.GetUnderlyingType(from) ?? from, Nullable.GetUnderlyingType(to) ?? to);
        if (to.IsAssignableFrom(from) || from == typeof(object))
        {
            return true;
        }

        // An enum has the code of its number type.
        var (source, target) = (Type.GetTypeCode(from), Type.GetTypeCode(to));
        return source is >= TypeCode.SByte and <= TypeCode.Double && target switch
        {
            _ when target == source => true,
            TypeCode.Int32 or TypeCode.Int64 or TypeCode.Double => source < target,

            // C# compares an int with a float as floats, which differs from the exact answer only beyond 2^24.
            TypeCode.Single => source <= TypeCode.Int32,
            _ => false,
        };
    }

    private sealed class ParameterFinder(ParameterExpression parameter) : ExpressionVisitor
    {
        public bool Found { get; private set; }

        public override Expression? Visit(Expression? node)
        {
            System.Runtime.CompilerServices.RuntimeHelpers.EnsureSufficientExecutionStack();
            Found |= node == parameter;
            return Found ? node : base.Visit(node);
        }
    }
}
