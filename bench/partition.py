"""Prints igraph's Leiden partition of a graph, as a JSON list of lists of names.

usage: partition.py EDGES.csv
"""

import csv
import json
import random
import sys

import igraph

with open(sys.argv[1], newline="", encoding="utf-8") as file:
    rows = csv.reader(file)
    weighted = "weight" in next(rows)
    # Sorted, so that the result does not depend on the order in which a store keeps its edges.
    edges = sorted((*sorted(row[:2]), *map(float, row[2 : 2 + weighted])) for row in rows)

graph = igraph.Graph.TupleList(edges, weights=weighted)
graph.delete_edges(graph.es.select(_is_loop=True))  # an export writes a vertex without edges as a loop
weights = "weight" if weighted else None

random.seed(1)  # igraph draws from Python's generator
blocks = graph.community_leiden(objective_function="modularity", weights=weights)

names = graph.vs["name"]
json.dump([[names[v] for v in block] for block in blocks], sys.stdout)
