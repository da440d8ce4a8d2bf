using System.Reflection;
using Xunit.Abstractions;
using Xunit.Sdk;

namespace Jag.TestRunner;

/// <summary>Drives xUnit's own discoverer and executor, and prints each failure and each class's time.</summary>
internal sealed class TestRun : Xunit.LongLivedMarshalByRefObject, IMessageSink, IDisposable
{
    private readonly List<ITestCase> _found = [];
    private readonly SemaphoreSlim _stepEnded = new(0);
    private int _passed;
    private int _failed;
    private int _skipped;

    /// <summary>Runs the tests that any of the words names, or all if there is no word. Each must name some.</summary>
    public (int Passed, int Failed, int Skipped) Run(Assembly assembly, string[] words)
    {
        using var framework = new XunitTestFramework(new NullMessageSink());
        var options = new DefaultOptions();
        framework.GetDiscoverer(Reflector.Wrap(assembly)).Find(includeSourceInformation: false, this, options);
        _stepEnded.Wait();

        if (words.FirstOrDefault(word => !_found.Exists(test => Names(word, test))) is { } stray)
        {
            throw new ArgumentException($"No test goes by '{stray}'.");
        }

        var chosen = _found.Where(test => words.Length == 0 || words.Any(word => Names(word, test)));
        framework.GetExecutor(assembly.GetName()).RunTests(chosen, this, options);
        _stepEnded.Wait();
        return (_passed, _failed, _skipped);
    }

    public bool OnMessage(IMessageSinkMessage message)
    {
        switch (message)
        {
            case ITestClassFinished ended:
                Console.WriteLine($"{ended.TestClass.Class.Name}: {ended.TestsRun} in {ended.ExecutionTime:0} s");
                break;
            case ITestCaseDiscoveryMessage discovery:
                _found.Add(discovery.TestCase);
                break;
            case ITestPassed:
                _passed++;
                break;
            case ITestSkipped:
                _skipped++;
                break;
            case IFailureInformation failure:
                _failed++;
                Console.WriteLine($"FAILED {(message as ITestMessage)?.Test.DisplayName}");
                Console.WriteLine(ExceptionUtility.CombineMessages(failure));
                Console.WriteLine(ExceptionUtility.CombineStackTraces(failure));
                break;
            case IDiscoveryCompleteMessage or ITestAssemblyFinished:
                _stepEnded.Release();
                break;
        }

        return true;
    }

    public void Dispose() => _stepEnded.Dispose();

    private static bool Names(string word, ITestCase test) =>
        test.DisplayName.Contains(word, StringComparison.Ordinal)
        || test.Traits.GetValueOrDefault("Category")?.Contains(word) == true;

    private sealed class DefaultOptions : ITestFrameworkDiscoveryOptions, ITestFrameworkExecutionOptions
    {
        public TValue GetValue<TValue>(string name) => default!;

        public void SetValue<TValue>(string name, TValue value) => throw new NotSupportedException();
    }
}
