"""Runs igraph's personalised PageRank for each query in a JSON list, and prints a list of their tops and times.

usage: rank.py EDGES.csv QUERIES.json
"""

import csv
import heapq
import json
import sys
import time

import igraph

edges_path, queries_path = sys.argv[1:]
number, edges = {}, []
with open(edges_path, newline="", encoding="utf-8") as file:
    rows = csv.reader(file)
    next(rows)
    for source, target, *_ in rows:
        edges.append((number.setdefault(source, len(number)), number.setdefault(target, len(number))))
graph, names = igraph.Graph(len(number), edges), list(number)

answers = []
with open(queries_path, encoding="utf-8") as file:
    for query in json.load(file):
        reset = [0.0] * len(names)
        for seed, weight in zip(query["Seeds"], query["Weights"]):
            reset[number[seed]] += weight
        start = time.perf_counter()
        scores = graph.personalized_pagerank(damping=1 - query["Alpha"], reset=reset)
        seconds = time.perf_counter() - start
        top = heapq.nlargest(query["Top"], range(len(names)), key=scores.__getitem__)
        answers.append({"Scores": {names[v]: scores[v] for v in top}, "Seconds": seconds})
json.dump(answers, sys.stdout)
