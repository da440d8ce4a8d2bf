using Jag.Build;

namespace Jag.Sharding;

#pragma warning disable CA1822, CA1708
internal static class LabelSeam
{
    extension(Shard shard)
    {
        public IReadOnlyDictionary<string, string> Labels => throw new NotImplementedException();
    }

    extension(ShardBuilder builder)
    {
        public IReadOnlyDictionary<string, string> Labels { set => throw new NotImplementedException(); }
    }
}
