"""Runs igraph's Leiden with two iterations, and scores a table of heatwalk's. It prints JSON.

usage: leiden.py RUNS EDGES.csv TABLE.csv
"""

import csv
import json
import random
import sys
import time

import igraph

runs, edges_path, table_path = sys.argv[1:]
with open(table_path, newline="", encoding="utf-8") as file:
    table = [(row["vertex"], int(row["community"])) for row in csv.DictReader(file)]
# By name, so that igraph does not get the store's order of falling degree.
table.sort()
number = {name: v for v, (name, _) in enumerate(table)}

edges, weights = [], []
with open(edges_path, newline="", encoding="utf-8") as file:
    rows = csv.reader(file)
    weighted = "weight" in next(rows)
    for source, target, *rest in rows:
        weight = rest[:weighted]
        if source != target:  # an export writes a vertex without edges as a loop
            edges.append((number[source], number[target]))
            weights.extend(map(float, weight))
graph, weights = igraph.Graph(len(number), edges), weights or None
del edges

modularities, seconds = [], []
for seed in range(int(runs)):
    random.seed(seed)  # igraph draws from Python's generator
    start = time.perf_counter()
    found = graph.community_leiden(objective_function="modularity", weights=weights, n_iterations=2)
    seconds.append(time.perf_counter() - start)
    modularities.append(graph.modularity(found.membership, weights=weights))

recomputed = graph.modularity([community for _, community in table], weights=weights)
json.dump({"modularities": modularities, "seconds": seconds, "recomputed": recomputed}, sys.stdout)
