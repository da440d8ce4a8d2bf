using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using Jag.Attributes.Columns;

namespace Jag.Filters.Binding;

/// <summary>Any function of up to sixteen bits, as one bit for each of their assignments.</summary>
internal sealed class TruthTable
{
    private const int VariablesInWord = 6;

    private readonly ulong[] _words;
    private byte[]? _fewestFlips;

    private TruthTable(BitVariables variables)
    {
        Variables = variables;
        _words = new ulong[(Length + 63) / 64];
    }

    public BitVariables Variables { get; }

    public int Length => 1 << Variables.Count;

    /// <summary>How many assignments are true.</summary>
    public int TrueCount => NodeBits.Count(_words);

    /// <summary>For each assignment, the fewest bits that must flip to reach a true one. There must be one.</summary>
    public byte[] FewestFlips => _fewestFlips ??= CountFlips();

    /// <summary>For each of the six variables that pick a bit of a word, the bits where it is true.</summary>
    private static ReadOnlySpan<ulong> TrueInWord =>
    [
        0xAAAAAAAAAAAAAAAA, 0xCCCCCCCCCCCCCCCC, 0xF0F0F0F0F0F0F0F0,
        0xFF00FF00FF00FF00, 0xFFFF0000FFFF0000, 0xFFFFFFFF00000000,
    ];

    public bool this[uint index]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => ((_words[index >> 6] >> (int)index) & 1) != 0;
    }

    /// <summary>Tabulates a formula over the given variables, 64 assignments at a time.</summary>
    public static TruthTable Of(Condition formula, BitVariables variables)
    {
        var table = new TruthTable(variables);
        switch (formula)
        {
            case TermsCondition terms:
                Array.ForEach(terms.Terms, term => table.AddTerm(terms.Column, term));
                return table;
            case TableCondition inner:
                return Rearranged(variables, inner.Table.Variables.PlacesIn(variables), index => inner.Table[index]);
            default:
                var operands = ((Junction)formula).Operands;
                table = Of(operands[0], variables);
                foreach (var operand in operands.AsSpan(1))
                {
                    table.Combine(Of(operand, variables), all: formula is AllOf);
                }

                return table;
        }
    }

    /// <summary>Tabulates a function whose i-th argument is the bit <c>places[i]</c> of an index.</summary>
    public static TruthTable Rearranged(BitVariables variables, uint[] places, Func<uint, bool> function)
    {
        uint ArgumentsOf(int index)
        {
            uint arguments = 0;
            for (int i = 0; i < places.Length; i++)
            {
                arguments |= ((index & places[i]) != 0 ? 1u : 0u) << i;
            }

            return arguments;
        }

        var table = new TruthTable(variables);
        uint[] inWord = [.. Enumerable.Range(0, Math.Min(table.Length, 64)).Select(ArgumentsOf)];
        for (int word = 0; word < table._words.Length; word++)
        {
            uint ofWord = ArgumentsOf(word << VariablesInWord);
            ulong bits = 0;
            for (int bit = 0; bit < inWord.Length; bit++)
            {
                bits |= (function(ofWord | inWord[bit]) ? 1ul : 0ul) << bit;
            }

            table._words[word] = bits;
        }

        return table;
    }

    private void Combine(TruthTable other, bool all)
    {
        if (all)
        {
            TensorPrimitives.BitwiseAnd<ulong>(_words, other._words, _words);
        }
        else
        {
            TensorPrimitives.BitwiseOr<ulong>(_words, other._words, _words);
        }
    }

    private void AddTerm(BitColumn column, BitTerm term)
    {
        uint mask = Variables.IndexBits(column, term.Mask);
        uint want = Variables.IndexBits(column, term.Want);
        ulong pattern = ulong.MaxValue >> (-Length & 63);
        for (int variable = 0; variable < VariablesInWord; variable++)
        {
            if (((mask >> variable) & 1) != 0)
            {
                pattern &= ((want >> variable) & 1) != 0 ? TrueInWord[variable] : ~TrueInWord[variable];
            }
        }

        uint free = ~(mask >> VariablesInWord) & (uint)(_words.Length - 1);
        uint choice = 0;
        do
        {
            _words[(want >> VariablesInWord) | choice] |= pattern;
            choice = (choice - free) & free;
        }
        while (choice != 0);
    }

    /// <summary>Hamming distance separates by variable, so one pass for each, allowing it to flip, is exact.</summary>
    private byte[] CountFlips()
    {
        const byte Unreached = BitVariables.MaxCount + 1;
        byte[] flips = new byte[_words.Length * 64];
        for (uint index = 0; index < flips.Length; index++)
        {
            flips[index] = (byte)(Unreached & ((this[index] ? 1 : 0) - 1));
        }

        var registers = MemoryMarshal.Cast<byte, Vector128<byte>>(flips.AsSpan());
        int variablesInRegister = BitOperations.Log2((uint)Vector128<byte>.Count);
        for (int variable = 0; variable < Variables.Count; variable++)
        {
            var flippedLane = Vector128<byte>.Indices ^ Vector128.Create((byte)((1 << variable) & 15));
            int flippedRegister = (1 << variable) >> variablesInRegister;
            for (int i = 0; i < registers.Length; i++)
            {
                var flipped = Vector128.ShuffleNative(registers[i ^ flippedRegister], flippedLane);
                registers[i] = Vector128.Min(registers[i], flipped + Vector128<byte>.One);
            }
        }

        return flips;
    }
}
