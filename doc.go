// Package heatwalk is an embedded graph database that answers "which community
// is this vertex in?" on graphs larger than memory.
//
// [Ingest] loads an edge list into a folder, once. [Open] opens that folder, and
// [DB.Cluster] then finds the community around any vertex by reading only its
// surroundings. Clusters come from heat kernel PageRank, and are cached in the
// store.
//
// [DB.Update] changes the graph atomically and durably, while queries go on.
//
// Graphs are undirected and may be weighted, and vertices go by their names. A [DB] is safe for
// concurrent use and keeps to a memory budget. The package prints nothing, and
// never panics or exits. Its errors match the Err values under [errors.Is].
//
// This is the one package that most applications import. Three others are
// optional: kv/rediskv adds graphs in Redis, adjacency/edgefile/parquet adds Parquet
// files, and gonumgraph opens a store to gonum. The rest are the layers below.
package heatwalk
