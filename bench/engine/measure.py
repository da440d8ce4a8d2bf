#!/usr/bin/env python3
"""The benchmarks of docs/performance.md. Each prints its figures as Markdown."""

import argparse
import filecmp
import itertools
import json
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

from runs import DataSet, Figures, Jag, in_turns, print_table

PAPER_GRAPH = ("--navigate", "price", "--degree", "96", "--thresholds", "100%,1%,0")
WALK_ROWS = 100_000


def micros(band: Figures) -> str:
    return f"{1e6 / band['qps']:.0f}"


def build(jag: Jag, index: Path, flags: list[str]) -> None:
    """Builds and verifies the index."""
    built = jag.run(*jag.build_arguments(index, *flags))
    verified = jag.run("verify", index)
    info = json.loads(jag.run("info", index, "--format", "jsonl").output)
    print_table(
        ["Rows", "Build", "CPU a row", "Peak private memory", "File", "Hot bytes a row", "Verify"],
        [[f"{info['rows']:,}", f"{built.seconds:.0f} s", f"{1e3 * built.cpu_seconds / info['rows']:.3f} ms",
          f"{built.private_mib:,.0f} MiB", f"{info['fileBytes'] / 2**30:.2f} GiB",
          f"{info['hotBytes'] / info['rows']:.1f}", f"{verified.seconds:.0f} s"]])


def resume(jag: Jag, index: Path, flags: list[str]) -> None:
    """Kills a build halfway through its edges, runs it again, and compares the file with the existing index."""
    with tempfile.TemporaryDirectory(dir=index.parent) as folder:
        again = Path(folder) / index.name
        arguments = jag.build_arguments(again, *flags)
        with subprocess.Popen([jag.command, *arguments], stdout=subprocess.DEVNULL, stderr=subprocess.PIPE) as killed:
            assert killed.stderr is not None
            shares = (int(m[1]) for line in killed.stderr if (m := re.match(rb"Choosing edges: (\d+)%", line)))
            share = next((share for share in shares if share >= 50), None)
            killed.kill()
        if share is None:
            sys.exit("The build ended before it could be killed.")
        resumed = jag.run(*arguments)
        same = filecmp.cmp(index, again, shallow=False)
    print(f"Killed at {share}% of the edges; finished in {resumed.seconds:.0f} s more; the same bytes: {same}.")


def disk(jag: Jag, index: Path, flags: list[str]) -> None:
    """With every node page on the disk at the start of each search: `auto`, and forced `graph`."""
    for plan in ("auto", "graph"):
        bands, run = jag.evaluate(index, "--plan", plan, "--cold", "--preload", *flags)
        print_table(
            [f"`{plan}`", "Recall", "Pages", "QPS", "p50 µs", "p99 µs", "KiB read"],
            ([name, f"{band['recall']:.3f}", f"{band['pages']:.1f}", f"{band['qps']:,.0f}", f"{band['p50Micros']:,.0f}",
              f"{band['p99Micros']:,.0f}", f"{band['diskBytes'] / 1024:.0f}"] for name, band in bands.items()))
        print(f"Peak private memory: {run.private_mib:.0f} MiB.\n")


def reading(jag: Jag, index: Path, flags: list[str]) -> None:
    """Prefetching against plain page faults, warm and then cold."""
    settings: list[list[str]] = [[], ["--no-prefetch"], ["--cold"], ["--cold", "--no-prefetch"]]
    timers = [jag.timer(index, *setting, *flags, workloads=("unfiltered", "label", "range")) for setting in settings]
    warm, warm_plain = in_turns(*timers[:2])
    cold, cold_plain = in_turns(*timers[2:])
    print_table(
        ["Band", "Cold µs", "Cold µs by faults", "Speed-up", "Pages read / counted", "Warm time / without"],
        ([name, micros(band), micros(cold_plain[name]), f"{band['qps'] / cold_plain[name]['qps']:.1f}",
          f"{band['diskBytes'] / 4096 / band['pages']:.2f}", f"{warm_plain[name]['qps'] / warm[name]['qps']:.2f}"]
         for name, band in cold.items()))


def growth(jag: Jag, index: Path, flags: list[str]) -> None:
    """Warm, on one thread, against the same bands of a smaller data set, whose folder and index follow INDEX."""
    if len(flags) < 2:
        sys.exit("Name the smaller data set's folder and its index after INDEX.")
    smaller = Jag(jag.command, DataSet(Path(flags[0])))
    names = [path.stem for path in jag.data.workloads()]
    large, small = in_turns(jag.timer(index, *flags[2:]), smaller.timer(Path(flags[1]), *flags[2:], workloads=names))
    ratios = {name: small[name]["qps"] / band["qps"] for name, band in large.items()}
    print_table(
        ["Band", "µs, smaller", "µs, larger", "Times"],
        ([name, micros(small[name]), micros(band), f"{ratios[name]:.1f}"] for name, band in large.items()))
    total = sum(1 / band["qps"] for band in large.values()) / sum(1 / small[name]["qps"] for name in large)
    print(f"All bands together: {total:.1f} times.")


def walk(jag: Jag, index: Path, flags: list[str]) -> None:
    """The paper's unseeded walk on the range workload: nodes expanded at the first beam that gives recall 0.95."""
    hops: dict[str, str] = {}
    for beam in (10, 14, 18, 22, 27, 33, 40, 48, 56, 66, 78, 90, 120, 160):
        setting = ("--plan", "graph", "--seeds", "0", "--beam", str(beam), "--no-warmup", *flags)
        bands = jag.evaluate(index, *setting, workloads=("range",))[0]
        hops = {name: f"{band['expanded']:.0f}" for name, band in bands.items() if band["recall"] >= 0.95} | hops
        if len(hops) == len(bands):
            break
    print_table(list(bands), [[hops.get(name, "not reached") for name in bands]])


def methods(jag: Jag, index: Path, flags: list[str]) -> None:
    """Both build methods on the first rows, with the paper's buckets, and the walk on each. INDEX is overwritten."""
    with tempfile.TemporaryDirectory(dir=index.parent) as folder:
        subset = Jag(jag.command, first_rows(jag.data, Path(folder)))
        for method in ("cells", "insertion"):
            print(f"--method {method}\n")
            build(subset, index, [*PAPER_GRAPH, "--method", method, *flags])
            walk(subset, index, [])


def first_rows(data: DataSet, folder: Path) -> DataSet:
    """The workload goes without its answers, which makes `jag eval` find them with the exact plan."""
    base = data.file("base.*")
    with base.open("rb") as vectors:
        header = vectors.read(8)
        row_bytes = (base.stat().st_size - 8) // int.from_bytes(header[:4], "little")
        kept = WALK_ROWS.to_bytes(4, "little") + header[4:] + vectors.read(WALK_ROWS * row_bytes)
    (folder / base.name).write_bytes(kept)
    with data.file("attributes.jsonl").open("rb") as lines:
        (folder / "attributes.jsonl").write_bytes(b"".join(itertools.islice(lines, WALK_ROWS)))
    requests = map(json.loads, data.file("range.jsonl").read_text().splitlines())
    asked = (json.dumps({key: request[key] for key in ("query", "band", "filter")}) for request in requests)
    (folder / "range.jsonl").write_text("\n".join(asked) + "\n")
    shutil.copy(data.file("queries.*"), folder)
    return DataSet(folder)


def main() -> None:
    every: list[Callable[[Jag, Path, list[str]], None]] = [build, resume, disk, reading, growth, walk, methods]
    benchmarks = {benchmark.__name__: benchmark for benchmark in every}
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter,
        epilog="\n".join(f"{name}: {benchmark.__doc__}" for name, benchmark in benchmarks.items()))
    parser.add_argument("--jag", default="jag", help="the jag command, if it is not on the PATH")
    parser.add_argument("benchmark", choices=benchmarks)
    parser.add_argument("data", type=Path, help="the data set's folder")
    parser.add_argument("index", type=Path)
    parser.add_argument("flags", nargs=argparse.REMAINDER, help="passed on to jag")
    arguments = parser.parse_args()
    benchmarks[arguments.benchmark](Jag(arguments.jag, DataSet(arguments.data)), arguments.index, arguments.flags)


if __name__ == "__main__":
    main()
