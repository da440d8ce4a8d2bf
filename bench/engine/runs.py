"""Runs the jag command on a data set, and measures the process."""

import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

Figures = dict[str, Any]
Bands = dict[str, Figures]

TURNS = 5


@dataclass(frozen=True)
class Run:
    output: str
    seconds: float
    cpu_seconds: float
    private_mib: float


@dataclass(frozen=True)
class DataSet:
    """A folder with base.*bin, attributes.jsonl, queries.*bin and one .jsonl file for each workload."""

    folder: Path

    def file(self, pattern: str) -> Path:
        return next(self.folder.glob(pattern))

    def workloads(self, names: Sequence[str] = ()) -> list[Path]:
        every = sorted(path for path in self.folder.glob("*.jsonl") if path.stem != "attributes")
        return [path for path in every if not names or path.stem in names]


def in_turns(*measurements: Callable[[], Bands]) -> list[Bands]:
    """Lets the measurements take turns, so that they share the machine's moods. Each band's QPS is its median."""
    turns = [[measure() for measure in measurements] for _ in range(TURNS)]
    return [
        {name: band | {"qps": statistics.median(run[name]["qps"] for run in runs)} for name, band in runs[0].items()}
        for runs in zip(*turns)]


def private_mib(pid: int) -> float:
    """Memory that no file backs, which is all that the kernel cannot take away. Linux only."""
    lines = Path(f"/proc/{pid}/status").read_text().splitlines()
    return sum(int(line.split()[1]) for line in lines if line.startswith("RssAnon:")) / 1024


def print_table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    for row in (headings, ["---"] * len(headings), *rows):
        print("| " + " | ".join(cell.replace("|", "\\|") for cell in row) + " |")
    print(flush=True)


@dataclass(frozen=True)
class Jag:
    command: str
    data: DataSet

    def run(self, *arguments: str | Path) -> Run:
        with tempfile.TemporaryFile("w+") as output:
            start, peak = time.monotonic(), 0.0
            process = subprocess.Popen([self.command, *arguments], stdout=output)
            while (ended := os.wait4(process.pid, os.WNOHANG))[0] == 0:
                peak = max(peak, private_mib(process.pid))
                time.sleep(0.1)
            process.returncode = os.waitstatus_to_exitcode(ended[1])
            if process.returncode != 0:
                sys.exit(f"jag {arguments[0]} ended with {process.returncode}")
            output.seek(0)
            return Run(output.read(), time.monotonic() - start, ended[2].ru_utime + ended[2].ru_stime, peak)

    def build_arguments(self, index: Path, *flags: str) -> list[str | Path]:
        inputs: list[str | Path] = ["--vectors", self.data.file("base.*")]
        return ["build", *inputs, "--attributes", self.data.file("attributes.jsonl"), "--out", index, *flags]

    def evaluate(self, index: Path, *flags: str, workloads: Sequence[str] = ()) -> tuple[Bands, Run]:
        """Returns each band's figures by its name."""
        files = self.data.workloads(workloads)
        run = self.run("eval", index, *files, "--queries", self.data.file("queries.*"), "--format", "jsonl", *flags)
        bands = map(json.loads, run.output.splitlines())
        return {f"{band['workload']} {band['band']}": band for band in bands}, run

    def timer(self, index: Path, *flags: str, workloads: Sequence[str] = ()) -> Callable[[], Bands]:
        return lambda: self.evaluate(index, "--preload", *flags, workloads=workloads)[0]
