"""Counts temporal motifs within an hour with Raphtory on one thread, and prints two counts and the time."""

import json
import sys
import time

import pandas
from raphtory import Graph, algorithms

# Of the 40 counts, the last eight are of triangles, and this one is of `i -> j . j -> k . k -> i`.
CYCLE = 35


def main() -> None:
    started = time.perf_counter()
    links = pandas.read_csv(sys.argv[1], sep=" ", names=["source", "target", "time"])
    graph = Graph()
    graph.load_edges(links, time="time", src="source", dst="target")
    counts = algorithms.global_temporal_three_node_motif(graph, 3600, threads=1)
    seconds = time.perf_counter() - started
    print(json.dumps({"cycles": counts[CYCLE], "triangles": sum(counts[-8:]), "seconds": seconds}))


if __name__ == "__main__":
    main()
