using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Diagnosers;
using BenchmarkDotNet.Running;

var allocations = new MemoryDiagnoser(new MemoryDiagnoserConfig(displayGenColumns: false));
var config = DefaultConfig.Instance.AddDiagnoser(allocations);
var summaries = BenchmarkSwitcher.FromAssembly(typeof(Program).Assembly).Run(args, config);
return summaries.Any(run => run.HasCriticalValidationErrors || run.Reports.Any(report => !report.Success)) ? 1 : 0;
