using Jag.Tools.Import.Files;
using PureHDF;

namespace Jag.Tools.Import.Vectors;

/// <summary>The vectors of an HDF5 data set, such as ann-benchmarks' <c>train</c> and <c>test</c>.</summary>
internal sealed class Hdf5Reader : MatrixReader
{
    private readonly Hdf5Matrix _matrix;

    public Hdf5Reader(InputFile file, Stream stream, string dataSet)
        : base(file, stream)
    {
        _matrix = new Hdf5Matrix(file, stream, dataSet, canBeNamed: true);
        SetShape(_matrix.Rows, _matrix.Columns, (_matrix.Class, _matrix.ElementBytes) switch
        {
            (H5DataTypeClass.FloatingPoint, 2) => ElementType.Of(VectorType.Float16),
            (H5DataTypeClass.FloatingPoint, 4) => ElementType.Of(VectorType.Float32),
            (H5DataTypeClass.FloatingPoint, 8) => ElementType.Float64,
            (H5DataTypeClass.FixedPoint, 1) => ElementType.Of(_matrix.IsSigned ? VectorType.Int8 : VectorType.UInt8),
            _ => throw file.Error($"'{dataSet}' does not hold float16, float32, float64, uint8 or int8 values."),
        });
    }

    protected override bool ReadStored(Span<byte> stored)
    {
        if (Row == Rows)
        {
            return false;
        }

        _matrix.ReadRow(Row).CopyTo(stored);
        return true;
    }
}
