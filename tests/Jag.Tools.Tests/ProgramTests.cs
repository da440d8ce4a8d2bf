using Jag.Tools.Tests.Support;

namespace Jag.Tools.Tests;

public sealed class ProgramTests
{
    [Fact]
    public void An_unknown_command_is_bad_input_in_a_real_process()
    {
        var result = Cli.RunProcess("serach", "shop.jag");

        result.Failed(2, "'serach'", "jag --help");
        Assert.Empty(result.Output);
    }
}
