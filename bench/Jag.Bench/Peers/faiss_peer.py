"""FAISS IVF for the peers benchmark. It answers each JSON request on standard input with one JSON line.

Searches are timed here, so the pipe is not charged to FAISS.
"""

import json
import sys
import time
from typing import Any

import faiss
import numpy as np
import numpy.typing as npt

TRAINING_ROWS_PER_LIST = 40
TRAINING_ROUNDS = 10

Message = dict[str, Any]


def read_vectors(path: str, cosine: bool) -> npt.NDArray[np.float32]:
    rows, dimensions = np.fromfile(path, dtype="<u4", count=2)
    element = {"fbin": "<f4", "u8bin": "u1", "i8bin": "i1"}[path.rsplit(".", 1)[1]]
    vectors = np.fromfile(path, dtype=element, offset=8).reshape(rows, dimensions).astype(np.float32)
    if cosine:
        faiss.normalize_L2(vectors)
    return vectors


class Peer:
    def __init__(self) -> None:
        self.index: Any = None
        self.queries: npt.NDArray[np.float32] = np.empty((0, 0), np.float32)
        self.bitmaps: npt.NDArray[np.uint8] = np.empty((0, 0), np.uint8)

    def build(self, request: Message) -> Message:
        vectors = read_vectors(request["vectors"], request["cosine"])
        metric = faiss.METRIC_INNER_PRODUCT if request["cosine"] else faiss.METRIC_L2
        start = time.process_time()
        index = faiss.index_factory(vectors.shape[1], f"IVF{request['lists']},Flat", metric)
        index.cp.max_points_per_centroid = TRAINING_ROWS_PER_LIST
        index.cp.niter = TRAINING_ROUNDS
        index.train(vectors)
        index.add(vectors)
        seconds = time.process_time() - start
        faiss.write_index(index, request["index"])
        return {"seconds": seconds}

    def open(self, request: Message) -> Message:
        self.index = faiss.read_index(request["index"])
        self.queries = read_vectors(request["queries"], request["cosine"])
        return {}

    def band(self, request: Message) -> Message:
        """Reads the bitmaps of a band's filters."""
        self.bitmaps = np.fromfile(request["bitmaps"], dtype=np.uint8).reshape(request["count"], -1)
        return {}

    def search(self, request: Message) -> Message:
        """Searches one query at a time, through the raw binding, to keep Python's share of the time small."""
        k = request["k"]
        distances = np.empty(k, np.float32)
        rows = np.empty(k, np.int64)
        distances_pointer, rows_pointer = faiss.swig_ptr(distances), faiss.swig_ptr(rows)
        search = self.index.search_c
        answers: list[list[int]] = []
        nanoseconds = 0
        deadline = time.process_time() + request["seconds"]
        for query, bitmap in zip(request["queries"], request["bitmaps"]):
            if time.process_time() >= deadline and len(answers) >= request["least"]:
                break
            parameters = faiss.SearchParametersIVF()
            parameters.nprobe = request["probes"]
            if bitmap >= 0:
                self.bitmaps[bitmap].max()  # Into the processor's cache, as a bitmap that was just computed would be.
                selector = faiss.IDSelectorBitmap(self.bitmaps.shape[1], faiss.swig_ptr(self.bitmaps[bitmap]))
                parameters.sel = selector
            query_pointer = faiss.swig_ptr(self.queries[query])
            start = time.perf_counter_ns()
            search(1, query_pointer, k, distances_pointer, rows_pointer, parameters)
            nanoseconds += time.perf_counter_ns() - start
            answers.append(rows[rows >= 0].tolist())
        return {"seconds": nanoseconds / 1e9, "rows": answers}


def main() -> None:
    faiss.omp_set_num_threads(1)
    peer = Peer()
    commands = {"build": peer.build, "open": peer.open, "band": peer.band, "search": peer.search}
    for line in sys.stdin:
        request = json.loads(line)
        print(json.dumps(commands[request["command"]](request)), flush=True)


if __name__ == "__main__":
    main()
