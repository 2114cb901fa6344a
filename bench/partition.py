"""Prints igraph's partition of a graph, as a JSON list of lists of names.

usage: partition.py Leiden|Infomap EDGES.csv
"""

import csv
import json
import random
import sys

import igraph

method, path = sys.argv[1:]
with open(path, newline="", encoding="utf-8") as file:
    rows = csv.reader(file)
    weighted = len(next(rows)) == 3
    # Sorted, so that the result does not depend on the order in which a store keeps its edges.
    edges = sorted((*sorted(row[:2]), *map(float, row[2:])) for row in rows)

graph = igraph.Graph.TupleList(edges, weights=weighted)
graph.delete_edges(graph.es.select(_is_loop=True))  # an export writes a vertex without edges as a loop
weights = "weight" if weighted else None

random.seed(1)  # igraph draws from Python's generator
if method == "Leiden":
    blocks = graph.community_leiden(objective_function="modularity", weights=weights)
elif graph.ecount() < 500_000:
    blocks = graph.community_infomap(edge_weights=weights)
else:
    blocks = []  # even one trial takes many minutes

names = graph.vs["name"]
json.dump([[names[v] for v in block] for block in blocks], sys.stdout)
