"""Steiner trees against the proven optima of PACE 2018."""

import csv
import time

import networkx as nx
import numpy as np

from reclaimed_planner import steiner_tree


def read_instance(path):
    lines = [line.split() for line in path.read_text().splitlines()]
    graph = nx.Graph((int(line[1]), int(line[2]), {"weight": int(line[3])}) for line in lines if line[:1] == ["E"])
    return graph, [int(line[1]) for line in lines if line[:1] == ["T"]]


def test_close_to_the_optimum_in_ten_times_networkx_s_time(shared):
    steiner_tree(nx.grid_2d_graph(5, 5), [(0, 0), (4, 1), (2, 4), (3, 3)])
    gaps, ours, theirs = [], 0.0, 0.0
    for row in csv.DictReader((shared / "steiner" / "optima.csv").read_text().splitlines()):
        graph, terminals = read_instance(shared / "steiner" / row["file"])
        start = time.perf_counter()
        nx.approximation.steiner_tree(graph, terminals, method="mehlhorn")
        middle = time.perf_counter()
        tree = steiner_tree(graph, terminals)
        seconds = time.perf_counter() - middle
        ours, theirs = ours + seconds, theirs + middle - start
        assert nx.is_tree(tree)
        assert set(terminals) <= set(tree)
        gaps.append(100 * (tree.size(weight="weight") / int(row["optimum"]) - 1))
        print(f"{row['file']}: {gaps[-1]:.3f} % in {seconds:.2f} s; NetworkX {middle - start:.2f} s")
    print(f"mean {np.mean(gaps):.3f} %, worst {max(gaps):.3f} %, {ours:.1f} s against {theirs:.1f} s")
    assert np.mean(gaps) <= 0.25
    assert max(gaps) <= 1
    assert ours <= 10 * theirs
