openapi: 3.0.3
info:
  title: heatwalk
  version: "1"
  description: >
    The API of `heatwalk serve`. Parameters have the names of the command line's flags, and replies are its JSON.
    A parameter that is unknown, or that the chosen method would ignore, is an error. Replies may gain fields.
security: [{}, {token: []}]

paths:
  /v1/cluster:
    get:
      operationId: cluster
      summary: Find the community around one vertex or several
      parameters:
        - $ref: "#/components/parameters/seed"
        - $ref: "#/components/parameters/method"
        - $ref: "#/components/parameters/t"
        - $ref: "#/components/parameters/eps"
        - $ref: "#/components/parameters/phi"
        - $ref: "#/components/parameters/size"
        - $ref: "#/components/parameters/volume"
        - $ref: "#/components/parameters/max-steps"
        - $ref: "#/components/parameters/walks"
        - $ref: "#/components/parameters/rand-seed"
        - $ref: "#/components/parameters/alpha"
        - $ref: "#/components/parameters/delta"
        - $ref: "#/components/parameters/seed-weights"
        - $ref: "#/components/parameters/skip-unknown"
        - $ref: "#/components/parameters/where"
        - $ref: "#/components/parameters/exclude"
        - $ref: "#/components/parameters/max-degree"
        - $ref: "#/components/parameters/no-cache"
        - $ref: "#/components/parameters/timeout"
        - $ref: "#/components/parameters/select"
        - $ref: "#/components/parameters/effort"
        - $ref: "#/components/parameters/untuned"
        - $ref: "#/components/parameters/max-volume"
        - $ref: "#/components/parameters/members"
        - $ref: "#/components/parameters/levels"
        - $ref: "#/components/parameters/level"
        - $ref: "#/components/parameters/refine"
        - $ref: "#/components/parameters/profile"
        - $ref: "#/components/parameters/details"
      responses:
        "200":
          description: The cluster. If no cut was found, `found` is false.
          content: {application/json: {schema: {$ref: "#/components/schemas/Cluster"}}}
        "400": {$ref: "#/components/responses/BadRequest"}
        "404": {$ref: "#/components/responses/UnknownVertex"}
        "503": {$ref: "#/components/responses/Full"}
        default: {$ref: "#/components/responses/Other"}
    post:
      operationId: clusterOfBody
      summary: Take the seeds from the body. Find the community around one vertex or several
      parameters:
        - $ref: "#/components/parameters/method"
        - $ref: "#/components/parameters/t"
        - $ref: "#/components/parameters/eps"
        - $ref: "#/components/parameters/phi"
        - $ref: "#/components/parameters/size"
        - $ref: "#/components/parameters/volume"
        - $ref: "#/components/parameters/max-steps"
        - $ref: "#/components/parameters/walks"
        - $ref: "#/components/parameters/rand-seed"
        - $ref: "#/components/parameters/alpha"
        - $ref: "#/components/parameters/delta"
        - $ref: "#/components/parameters/seed-weights"
        - $ref: "#/components/parameters/skip-unknown"
        - $ref: "#/components/parameters/where"
        - $ref: "#/components/parameters/exclude"
        - $ref: "#/components/parameters/max-degree"
        - $ref: "#/components/parameters/no-cache"
        - $ref: "#/components/parameters/timeout"
        - $ref: "#/components/parameters/select"
        - $ref: "#/components/parameters/effort"
        - $ref: "#/components/parameters/untuned"
        - $ref: "#/components/parameters/max-volume"
        - $ref: "#/components/parameters/members"
        - $ref: "#/components/parameters/levels"
        - $ref: "#/components/parameters/level"
        - $ref: "#/components/parameters/refine"
        - $ref: "#/components/parameters/profile"
        - $ref: "#/components/parameters/details"
      requestBody: {$ref: "#/components/requestBodies/Seeds"}
      responses:
        "200":
          description: The cluster. If no cut was found, `found` is false.
          content: {application/json: {schema: {$ref: "#/components/schemas/Cluster"}}}
        "400": {$ref: "#/components/responses/BadRequest"}
        "404": {$ref: "#/components/responses/UnknownVertex"}
        "413": {$ref: "#/components/responses/TooLarge"}
        "503": {$ref: "#/components/responses/Full"}
        default: {$ref: "#/components/responses/Other"}
  /v1/rank:
    get:
      operationId: rank
      summary: List the vertices that the seeds' heat reaches, highest score first
      parameters:
        - $ref: "#/components/parameters/seed"
        - $ref: "#/components/parameters/top"
        - $ref: "#/components/parameters/specific"
        - $ref: "#/components/parameters/method"
        - $ref: "#/components/parameters/t"
        - $ref: "#/components/parameters/eps"
        - $ref: "#/components/parameters/phi"
        - $ref: "#/components/parameters/size"
        - $ref: "#/components/parameters/volume"
        - $ref: "#/components/parameters/max-steps"
        - $ref: "#/components/parameters/walks"
        - $ref: "#/components/parameters/rand-seed"
        - $ref: "#/components/parameters/alpha"
        - $ref: "#/components/parameters/delta"
        - $ref: "#/components/parameters/seed-weights"
        - $ref: "#/components/parameters/skip-unknown"
        - $ref: "#/components/parameters/where"
        - $ref: "#/components/parameters/exclude"
        - $ref: "#/components/parameters/max-degree"
        - $ref: "#/components/parameters/no-cache"
        - $ref: "#/components/parameters/timeout"
      responses:
        "200":
          description: The ranking.
          content: {application/json: {schema: {$ref: "#/components/schemas/Ranking"}}}
        "400": {$ref: "#/components/responses/BadRequest"}
        "404": {$ref: "#/components/responses/UnknownVertex"}
        "503": {$ref: "#/components/responses/Full"}
        default: {$ref: "#/components/responses/Other"}
    post:
      operationId: rankOfBody
      summary: Take the seeds from the body. List the vertices that the seeds' heat reaches, highest score first
      parameters:
        - $ref: "#/components/parameters/top"
        - $ref: "#/components/parameters/specific"
        - $ref: "#/components/parameters/method"
        - $ref: "#/components/parameters/t"
        - $ref: "#/components/parameters/eps"
        - $ref: "#/components/parameters/phi"
        - $ref: "#/components/parameters/size"
        - $ref: "#/components/parameters/volume"
        - $ref: "#/components/parameters/max-steps"
        - $ref: "#/components/parameters/walks"
        - $ref: "#/components/parameters/rand-seed"
        - $ref: "#/components/parameters/alpha"
        - $ref: "#/components/parameters/delta"
        - $ref: "#/components/parameters/seed-weights"
        - $ref: "#/components/parameters/skip-unknown"
        - $ref: "#/components/parameters/where"
        - $ref: "#/components/parameters/exclude"
        - $ref: "#/components/parameters/max-degree"
        - $ref: "#/components/parameters/no-cache"
        - $ref: "#/components/parameters/timeout"
      requestBody: {$ref: "#/components/requestBodies/Seeds"}
      responses:
        "200":
          description: The ranking.
          content: {application/json: {schema: {$ref: "#/components/schemas/Ranking"}}}
        "400": {$ref: "#/components/responses/BadRequest"}
        "404": {$ref: "#/components/responses/UnknownVertex"}
        "413": {$ref: "#/components/responses/TooLarge"}
        "503": {$ref: "#/components/responses/Full"}
        default: {$ref: "#/components/responses/Other"}
  /v1/neighbors:
    get:
      operationId: neighbors
      summary: List a vertex's neighbours
      parameters:
        - {name: vertex, in: query, required: true, schema: {type: string}}
      responses:
        "200":
          description: The neighbours.
          content: {application/json: {schema: {$ref: "#/components/schemas/Neighbors"}}}
        "400": {$ref: "#/components/responses/BadRequest"}
        "404": {$ref: "#/components/responses/UnknownVertex"}
        "503": {$ref: "#/components/responses/Full"}
        default: {$ref: "#/components/responses/Other"}
  /v1/vertex:
    get:
      operationId: vertex
      summary: Give a vertex's name, label, degree and attributes
      parameters:
        - {name: vertex, in: query, required: true, description: A name or a label., schema: {type: string}}
      responses:
        "200":
          description: The vertex.
          content: {application/json: {schema: {$ref: "#/components/schemas/Vertex"}}}
        "400": {$ref: "#/components/responses/BadRequest"}
        "404": {$ref: "#/components/responses/UnknownVertex"}
        "503": {$ref: "#/components/responses/Full"}
        default: {$ref: "#/components/responses/Other"}
  /v1/community:
    get:
      operationId: community
      summary: Describe one saved community
      parameters:
        - {name: attribute, in: query, required: true, description: The one that it was saved as., schema: {type: string}}
        - {name: community, in: query, description: "Its number. Without one, the parts are the communities of the whole graph.", schema: {type: integer}}
        - {name: level, in: query, description: From 1 for the tightest. The default is the widest., schema: {type: integer, minimum: 1}}
        - {name: skip-parts, in: query, description: Leave out so many of the largest parts., schema: {type: integer, minimum: 0}}
        - $ref: "#/components/parameters/top"
        - $ref: "#/components/parameters/where"
      responses:
        "200":
          description: The community.
          content: {application/json: {schema: {$ref: "#/components/schemas/SavedCommunity"}}}
        "400": {$ref: "#/components/responses/BadRequest"}
        "404": {$ref: "#/components/responses/UnknownVertex"}
        "503": {$ref: "#/components/responses/Full"}
        default: {$ref: "#/components/responses/Other"}
  /v1/search:
    get:
      operationId: search
      summary: Find vertices by the words of their names or labels, or list names by a prefix
      parameters:
        - name: text
          in: query
          description: Each of its words must start a word of the name or label, in any letter case and without accents. Not with prefix.
          schema: {type: string, minLength: 1}
        - {name: prefix, in: query, description: "List the first names, in byte order, that start with this.", schema: {type: string}}
        - {name: limit, in: query, schema: {type: integer, minimum: 1, maximum: 1000, default: 20}}
      responses:
        "200":
          description: The names.
          content: {application/json: {schema: {$ref: "#/components/schemas/Search"}}}
        "400": {$ref: "#/components/responses/BadRequest"}
        "503": {$ref: "#/components/responses/Full"}
        default: {$ref: "#/components/responses/Other"}
  /v1/info:
    get:
      operationId: info
      summary: Describe the graph
      responses:
        "200":
          description: The description.
          content: {application/json: {schema: {$ref: "#/components/schemas/Info"}}}
        default: {$ref: "#/components/responses/Other"}
  /v1/batch:
    post:
      operationId: batch
      summary: Find a cluster for each line of the body, all with the same parameters
      parameters:
        - $ref: "#/components/parameters/method"
        - $ref: "#/components/parameters/t"
        - $ref: "#/components/parameters/eps"
        - $ref: "#/components/parameters/phi"
        - $ref: "#/components/parameters/size"
        - $ref: "#/components/parameters/volume"
        - $ref: "#/components/parameters/max-steps"
        - $ref: "#/components/parameters/walks"
        - $ref: "#/components/parameters/rand-seed"
        - $ref: "#/components/parameters/alpha"
        - $ref: "#/components/parameters/delta"
        - $ref: "#/components/parameters/seed-weights"
        - $ref: "#/components/parameters/skip-unknown"
        - $ref: "#/components/parameters/where"
        - $ref: "#/components/parameters/exclude"
        - $ref: "#/components/parameters/max-degree"
        - $ref: "#/components/parameters/no-cache"
        - $ref: "#/components/parameters/timeout"
        - $ref: "#/components/parameters/select"
        - $ref: "#/components/parameters/effort"
        - $ref: "#/components/parameters/untuned"
        - $ref: "#/components/parameters/max-volume"
        - $ref: "#/components/parameters/members"
        - $ref: "#/components/parameters/levels"
        - $ref: "#/components/parameters/level"
        - $ref: "#/components/parameters/refine"
        - $ref: "#/components/parameters/profile"
        - $ref: "#/components/parameters/details"
      requestBody:
        required: true
        description: One query a line, in at most 4 MiB.
        content: {application/x-ndjson: {schema: {$ref: "#/components/schemas/BatchQuery"}}}
      responses:
        "200":
          description: One line for each query, in order. A failed query does not stop the others.
          content: {application/x-ndjson: {schema: {$ref: "#/components/schemas/BatchResult"}}}
        "400": {$ref: "#/components/responses/BadRequest"}
        "413": {$ref: "#/components/responses/TooLarge"}
        "503": {$ref: "#/components/responses/Full"}
        default: {$ref: "#/components/responses/Other"}
  /v1/rank-batch:
    post:
      operationId: rankBatch
      summary: Make a ranking for each line of the body, all with the same parameters
      parameters:
        - $ref: "#/components/parameters/top"
        - $ref: "#/components/parameters/specific"
        - $ref: "#/components/parameters/method"
        - $ref: "#/components/parameters/t"
        - $ref: "#/components/parameters/eps"
        - $ref: "#/components/parameters/phi"
        - $ref: "#/components/parameters/size"
        - $ref: "#/components/parameters/volume"
        - $ref: "#/components/parameters/max-steps"
        - $ref: "#/components/parameters/walks"
        - $ref: "#/components/parameters/rand-seed"
        - $ref: "#/components/parameters/alpha"
        - $ref: "#/components/parameters/delta"
        - $ref: "#/components/parameters/seed-weights"
        - $ref: "#/components/parameters/skip-unknown"
        - $ref: "#/components/parameters/where"
        - $ref: "#/components/parameters/exclude"
        - $ref: "#/components/parameters/max-degree"
        - $ref: "#/components/parameters/no-cache"
        - $ref: "#/components/parameters/timeout"
      requestBody:
        required: true
        description: One query a line, in at most 4 MiB.
        content: {application/x-ndjson: {schema: {$ref: "#/components/schemas/BatchQuery"}}}
      responses:
        "200":
          description: One line for each query, in order. A failed query does not stop the others.
          content: {application/x-ndjson: {schema: {$ref: "#/components/schemas/RankBatchResult"}}}
        "400": {$ref: "#/components/responses/BadRequest"}
        "413": {$ref: "#/components/responses/TooLarge"}
        "503": {$ref: "#/components/responses/Full"}
        default: {$ref: "#/components/responses/Other"}
  /v1/score:
    post:
      operationId: score
      summary: Measure a set of vertices
      requestBody: {$ref: "#/components/requestBodies/Vertices"}
      responses:
        "200":
          description: The measure.
          content: {application/json: {schema: {$ref: "#/components/schemas/Measure"}}}
        "400": {$ref: "#/components/responses/BadRequest"}
        "404": {$ref: "#/components/responses/UnknownVertex"}
        "413": {$ref: "#/components/responses/TooLarge"}
        "503": {$ref: "#/components/responses/Full"}
        default: {$ref: "#/components/responses/Other"}
  /v1/subgraph:
    post:
      operationId: subgraph
      summary: List the edges among distinct vertices
      parameters:
        - name: boundary
          in: query
          description: Add up to so many of their other neighbours, those with the most weight to them.
          schema: {type: integer, minimum: 0, default: 0}
      requestBody: {$ref: "#/components/requestBodies/Vertices"}
      responses:
        "200":
          description: The subgraph.
          content: {application/json: {schema: {$ref: "#/components/schemas/Subgraph"}}}
        "400": {$ref: "#/components/responses/BadRequest"}
        "404": {$ref: "#/components/responses/UnknownVertex"}
        "413": {$ref: "#/components/responses/TooLarge"}
        "503": {$ref: "#/components/responses/Full"}
        default: {$ref: "#/components/responses/Other"}
  /v1/partition:
    post:
      operationId: partition
      summary: Divide the whole graph into communities
      description: It has no time limit, and only one such request runs at a time. The result is kept in the store.
      parameters:
        - {name: resolution, in: query, description: Higher gives more and smaller communities., schema: {type: number, default: 1}}
        - {name: max-size, in: query, description: Split each community that has more vertices., schema: {type: integer, minimum: 1}}
        - {name: rand-seed, in: query, description: Which order the vertices move in., schema: {type: integer, minimum: 0}}
        - $ref: "#/components/parameters/table"
        - $ref: "#/components/parameters/raw"
        - $ref: "#/components/parameters/start"
        - $ref: "#/components/parameters/changes"
        - $ref: "#/components/parameters/where"
        - $ref: "#/components/parameters/save"
        - $ref: "#/components/parameters/no-cache"
      responses:
        "200":
          description: The summary, or the table if that was asked for.
          content:
            application/json: {schema: {$ref: "#/components/schemas/Partition"}}
            application/x-ndjson: {schema: {$ref: "#/components/schemas/Membership"}}
            text/csv: {schema: {type: string}}
            text/tab-separated-values: {schema: {type: string}}
        "400": {$ref: "#/components/responses/BadRequest"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "503": {$ref: "#/components/responses/Full"}
        default: {$ref: "#/components/responses/Other"}
  /v1/components:
    post:
      operationId: components
      summary: Find the connected components
      description: It has no time limit, and only one such request runs at a time. The result is kept in the store.
      parameters:
        - {name: min-weight, in: query, description: Ignore the edges that weigh less., schema: {type: number}}
        - {name: max-degree, in: query, description: Ignore the edges of any vertex with more neighbours., schema: {type: integer, minimum: 1}}
        - $ref: "#/components/parameters/table"
        - $ref: "#/components/parameters/raw"
        - $ref: "#/components/parameters/start"
        - $ref: "#/components/parameters/changes"
        - $ref: "#/components/parameters/where"
        - $ref: "#/components/parameters/save"
        - $ref: "#/components/parameters/no-cache"
      responses:
        "200":
          description: The summary, or the table if that was asked for.
          content:
            application/json: {schema: {$ref: "#/components/schemas/Components"}}
            application/x-ndjson: {schema: {$ref: "#/components/schemas/Membership"}}
            text/csv: {schema: {type: string}}
            text/tab-separated-values: {schema: {type: string}}
        "400": {$ref: "#/components/responses/BadRequest"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "503": {$ref: "#/components/responses/Full"}
        default: {$ref: "#/components/responses/Other"}
  /v1/tune:
    post:
      operationId: tune
      summary: Learn from example communities what the auto selection should prefer
      description: It has no time limit, and takes turns with partitions.
      parameters:
        - {name: by, in: query, description: "Take the examples from the values of this attribute, and send no body.", schema: {type: string}}
        - {name: dry-run, in: query, description: Store nothing. A read-only server allows this., schema: {type: boolean}}
        - {name: clear, in: query, description: "Forget what was learnt, and send no body.", schema: {type: boolean}}
      requestBody:
        content:
          application/json:
            schema:
              type: object
              required: [examples]
              properties: {examples: {type: array, items: {type: array, minItems: 2, items: {$ref: "#/components/schemas/ID"}}}}
      responses:
        "200":
          description: What was learnt, or after clear the description of the graph.
          content: {application/json: {schema: {oneOf: [{$ref: "#/components/schemas/Tuned"}, {$ref: "#/components/schemas/Info"}]}}}
        "400": {$ref: "#/components/responses/BadRequest"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "404": {$ref: "#/components/responses/UnknownVertex"}
        "413": {$ref: "#/components/responses/TooLarge"}
        "503": {$ref: "#/components/responses/Full"}
        default: {$ref: "#/components/responses/Other"}
  /v1/update:
    post:
      operationId: update
      summary: Add or remove edges, and set attributes, all or nothing
      parameters:
        - {name: remove, in: query, description: Remove the edges. Their vertices stay., schema: {type: boolean}}
        - name: merge
          in: query
          description: Combine a weight with the edge's own. By default it replaces that.
          schema: {type: string, enum: [max, min, sum]}
      requestBody:
        required: true
        description: One edge or vertex a line, in at most 4 MiB.
        content: {application/x-ndjson: {schema: {$ref: "#/components/schemas/UpdateLine"}}}
      responses:
        "200":
          description: The update is on disk.
          content: {application/json: {schema: {$ref: "#/components/schemas/Update"}}}
        "400": {$ref: "#/components/responses/BadRequest"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "413": {$ref: "#/components/responses/TooLarge"}
        "503": {$ref: "#/components/responses/Full"}
        default: {$ref: "#/components/responses/Other"}
  /v1/remove:
    post:
      operationId: remove
      summary: Remove vertices by name, with their edges and attributes, all or nothing
      requestBody: {$ref: "#/components/requestBodies/Vertices"}
      responses:
        "200":
          description: The update is on disk.
          content: {application/json: {schema: {$ref: "#/components/schemas/Remove"}}}
        "400": {$ref: "#/components/responses/BadRequest"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "413": {$ref: "#/components/responses/TooLarge"}
        "503": {$ref: "#/components/responses/Full"}
        default: {$ref: "#/components/responses/Other"}
  /v1/erase:
    post:
      operationId: erase
      summary: Remove vertices, and every trace of them from the store's files
      description: >-
        A vertex is a name, or "label [name]". A label alone counts only if it is not a whole number, and no name
        uses the same classes of character. A request whose repeat would erase another vertex is refused with 400.
      requestBody: {$ref: "#/components/requestBodies/Vertices"}
      responses:
        "200":
          description: No file of the store holds their names.
          content: {application/json: {schema: {$ref: "#/components/schemas/Erase"}}}
        "400": {$ref: "#/components/responses/BadRequest"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "413": {$ref: "#/components/responses/TooLarge"}
        default: {$ref: "#/components/responses/Other"}
  /healthz:
    get:
      operationId: health
      summary: Check that the store can be read, and on a writable server written
      security: []
      responses:
        "200":
          description: It can.
          content: {application/json: {schema: {type: object, properties: {status: {type: string, enum: [ok]}}}}}
        default: {$ref: "#/components/responses/Other"}
  /metrics:
    get:
      operationId: metrics
      summary: Report metrics to Prometheus
      responses:
        "200":
          description: The metrics.
          content: {text/plain: {schema: {type: string}}}
        default: {$ref: "#/components/responses/Other"}
  /openapi.yaml:
    get:
      operationId: openapi
      summary: Describe the API
      security: []
      responses:
        "200":
          description: This file.
          content: {application/yaml: {schema: {type: object}}}
        default: {$ref: "#/components/responses/Other"}

components:
  securitySchemes:
    token: {type: http, scheme: bearer, description: Needed if the server has a --token-file.}

  parameters:
    seed:
      name: seed
      in: query
      required: true
      description: The name or label of a vertex to start from. Repeat it for several.
      schema: {type: array, minItems: 1, items: {type: string}}
    method:
      name: method
      in: query
      description: How to score. The default is push, or walk with phi.
      schema: {type: string, enum: [push, walk, hybrid, exact, pagerank]}
    t:
      name: t
      in: query
      description: The temperature, which is the mean length of a walk. The default is 5, but auto with push chooses its own.
      schema: {type: number, minimum: 0, exclusiveMinimum: true}
    eps:
      name: eps
      in: query
      description: The error allowed. The default is 1e-4, 0.1 for walk and 0.5 for hybrid, but auto with push chooses its own.
      schema: {type: number, minimum: 0, exclusiveMinimum: true, maximum: 1, exclusiveMaximum: true}
    phi:
      name: phi
      in: query
      description: The conductance to aim for. It needs size or volume.
      schema: {type: number, minimum: 0, exclusiveMinimum: true, maximum: 1}
    size:
      name: size
      in: query
      description: The number of members to aim for.
      schema: {type: integer, minimum: 1}
    volume:
      name: volume
      in: query
      description: The volume (sum of degrees) to aim for.
      schema: {type: number, minimum: 0, exclusiveMinimum: true}
    max-steps:
      name: max-steps
      in: query
      description: For walk, the cap on the length of a walk, as a number or `paper`.
      schema: {type: string}
    walks:
      name: walks
      in: query
      description: For walk, the number of walks.
      schema: {type: integer, format: int64, minimum: 1}
    rand-seed:
      name: rand-seed
      in: query
      description: For walk and hybrid, which random walks to take. The default is fixed.
      schema: {type: integer, minimum: 0}
    alpha:
      name: alpha
      in: query
      description: For pagerank, the chance of returning to the seeds. The default is 0.1.
      schema: {type: number, minimum: 0, exclusiveMinimum: true, maximum: 1, exclusiveMaximum: true}
    delta:
      name: delta
      in: query
      description: For hybrid, the score per degree down to which errors are relative. The default is 1e-4.
      schema: {type: number, minimum: 0, exclusiveMinimum: true, maximum: 1, exclusiveMaximum: true}
    seed-weights:
      name: seed-weights
      in: query
      explode: false
      description: The share of the heat for each seed.
      schema: {type: array, items: {type: number, minimum: 0}}
    where:
      name: where
      in: query
      description: >
        List only the vertices that pass this test: key=value, key!=value, key~text, or key<number with <=, > or >=.
        Repeat it for several. It does not change how heat flows.
      schema: {type: array, items: {type: string}}
    exclude:
      name: exclude
      in: query
      description: Keep heat out of this vertex, and it out of the answer. Repeat it for several.
      schema: {type: array, items: {type: string}}
    max-degree:
      name: max-degree
      in: query
      description: Exclude the vertices with more neighbours than this, apart from the seeds.
      schema: {type: integer, minimum: 1}
    no-cache:
      name: no-cache
      in: query
      description: Neither read nor write the result cache.
      schema: {type: boolean}
    table:
      name: table
      in: query
      description: Reply with a row for each vertex, in place of the summary.
      schema: {type: string, enum: [csv, tsv, jsonl]}
    raw:
      name: raw
      in: query
      description: In a CSV or TSV table, put no apostrophe before text that a spreadsheet would run, such as `@ann`.
      schema: {type: boolean}
    save:
      name: save
      in: query
      description: Store each vertex's number as this attribute. The server must be writable.
      schema: {type: string}
    timeout:
      name: timeout
      in: query
      description: A time limit such as `500ms`. The server's own limit still holds.
      schema: {type: string}
    select:
      name: select
      in: query
      description: How to choose the cut. The default is auto, or target with phi.
      schema: {type: string, enum: [auto, min, target]}
    top:
      name: top
      in: query
      description: How many to list. 0 lists all.
      schema: {type: integer, minimum: 0, default: 20}
    specific:
      name: specific
      in: query
      description: Divide each score by the degree plus the graph's mean degree.
      schema: {type: boolean}
    skip-unknown:
      name: skip-unknown
      in: query
      description: Count the seeds that are not in the graph, and go on.
      schema: {type: boolean}
    start:
      name: start
      in: query
      description: Begin from the communities in this attribute, and keep their numbers.
      schema: {type: string}
    changes:
      name: changes
      in: query
      description: With start and table, the table has `vertex`, `from` and `to` for each vertex whose community has changed.
      schema: {type: boolean}
    untuned:
      name: untuned
      in: query
      description: Answer as if the store had not been tuned.
      schema: {type: boolean}
    effort:
      name: effort
      in: query
      description: Multiplies the bound on the search's work. The default is 1, and `max` goes as far as the memory allows.
      schema: {oneOf: [{type: number, minimum: 0, exclusiveMinimum: true}, {type: string, enum: [max]}]}
    max-volume:
      name: max-volume
      in: query
      description: The greatest volume of the cluster.
      schema: {type: number, minimum: 0, exclusiveMinimum: true}
    members:
      name: members
      in: query
      description: Take the first so many vertices of the sweep, such as an alternative's size.
      schema: {type: integer, minimum: 1}
    levels:
      name: levels
      in: query
      description: List up to five nested communities of the seeds, from tight to broad. It needs the auto selection.
      schema: {type: boolean}
    level:
      name: level
      in: query
      description: Take one of those levels, from 1 for the tightest. If there are fewer it is the widest, with a notice. Not with members.
      schema: {type: integer, minimum: 1, maximum: 5}
    refine:
      name: refine
      in: query
      description: Improve the cut by flows.
      schema: {type: boolean}
    profile:
      name: profile
      in: query
      description: List the whole sweep.
      schema: {type: boolean}
    details:
      name: details
      in: query
      description: Add each member's details, and the traits of the cluster.
      schema: {type: boolean}

  requestBodies:
    Seeds:
      required: true
      content:
        application/json:
          schema:
            type: object
            required: [seeds]
            properties:
              seeds: {type: array, minItems: 1, items: {$ref: "#/components/schemas/ID"}}
              weights: {type: array, items: {type: number, minimum: 0}, description: Each seed's share of the heat.}
    Vertices:
      required: true
      description: One vertex a line, in at most 4 MiB.
      content:
        application/x-ndjson:
          schema: {type: object, required: [vertex], properties: {vertex: {$ref: "#/components/schemas/ID"}}}

  responses:
    BadRequest:
      description: A parameter or a line of the body is wrong.
      content: {application/json: {schema: {$ref: "#/components/schemas/Error"}}}
    Forbidden:
      description: The server is read-only, or does not accept the Host or Origin.
      content: {application/json: {schema: {$ref: "#/components/schemas/Error"}}}
    UnknownVertex:
      description: A name or label is not in the graph, or several vertices share the label.
      content: {application/json: {schema: {$ref: "#/components/schemas/Error"}}}
    TooLarge:
      description: The body is over 4 MiB.
      content: {application/json: {schema: {$ref: "#/components/schemas/Error"}}}
    Full:
      description: The server is full, or the graph's own servers do not answer. Nothing was done. Retry-After says when to try again.
      content: {application/json: {schema: {$ref: "#/components/schemas/Error"}}}
    Other:
      description: 401 without the token, 403 for a foreign Host or Origin, 408 for a slow body, 422 over the memory budget, 500 if the store fails, 504 over the time limit.
      content: {application/json: {schema: {$ref: "#/components/schemas/Error"}}}

  schemas:
    Error:
      type: object
      required: [error]
      properties: {error: {type: string}}
    Names: {type: array, items: {type: string}}
    ID:
      description: A vertex in a body. A number stands for its digits as they are written.
      oneOf: [{type: string}, {type: number}]
    Attributes:
      type: object
      additionalProperties: {nullable: true, description: "Text, a number or a boolean. In an update, null removes the attribute."}
    Vertex:
      type: object
      required: [vertex, degree]
      properties:
        vertex: {type: string}
        label: {type: string}
        degree: {type: number}
        attributes: {$ref: "#/components/schemas/Attributes"}
    Measure:
      type: object
      required: [size, volume, cut, conductance]
      properties:
        size: {type: integer}
        volume: {type: number, description: The sum of the members' degrees.}
        cut: {type: number, description: The weight of the edges that leave the set.}
        conductance: {type: number, description: The cut over the lesser of the volume and the rest of the graph's.}
    Params:
      type: object
      description: Every value that the query used, derived ones too. If auto chose t or eps, they are the last that it tried.
      required: [method]
      properties: {
        method: {type: string}, select: {type: string}, t: {type: number}, eps: {type: number},
        walks: {type: integer, format: int64}, max_steps: {type: integer}, rand_seed: {type: integer}, alpha: {type: number},
        delta: {type: number}, phi: {type: number}, size: {type: integer}, volume: {type: number},
        max_volume: {type: number}, members: {type: integer}, level: {type: integer}, refine: {type: boolean},
        seed_weights: {type: array, items: {type: number}}, where: {type: array, items: {type: string}},
        exclude: {type: array, items: {type: string}}, max_degree: {type: integer}, effort: {type: number},
        tuned: {type: boolean}, specific: {type: boolean},
      }
    Answer:
      type: object
      required: [seeds, cached, params, stats]
      properties:
        seeds: {$ref: "#/components/schemas/Names"}
        skipped: {type: integer, description: The unknown seeds that skip-unknown has left out.}
        notices: {type: array, items: {type: string}}
        cached: {type: boolean}
        params: {$ref: "#/components/schemas/Params"}
        stats:
          type: object
          properties: {micros: {type: integer, format: int64}, lookups: {type: integer, format: int64}}
    Cluster:
      allOf:
        - $ref: "#/components/schemas/Answer"
        - $ref: "#/components/schemas/Measure"
        - type: object
          required: [found, members, contains_seeds, attachment, alternatives]
          properties:
            found: {type: boolean}
            members: {$ref: "#/components/schemas/Names"}
            contains_seeds: {type: boolean}
            bounded: {type: boolean, description: "The bound on work, and not the evidence, ended the search."}
            attachment: {type: number, minimum: 0, maximum: 1, description: The share of the seeds' edge weight that stays inside the cluster.}
            alternatives: {type: array, items: {$ref: "#/components/schemas/Measure"}}
            levels:
              type: array
              description: Only with the levels parameter. The tightest is first, and each is inside the next.
              maxItems: 5
              items: {$ref: "#/components/schemas/Level"}
            unrefined: {$ref: "#/components/schemas/Measure"}
            profile: {type: array, items: {$ref: "#/components/schemas/SweepPoint"}}
            details: {type: array, description: "The members, by the falling weight of their edges inside.", items: {$ref: "#/components/schemas/Detail"}}
            traits: {type: array, description: Only with details., maxItems: 5, items: {$ref: "#/components/schemas/Trait"}}
    Detail:
      allOf:
        - $ref: "#/components/schemas/Vertex"
        - type: object
          required: [score, inside, strongest]
          properties:
            score: {type: number}
            inside: {type: number, minimum: 0, maximum: 1, description: The share of its edge weight that stays in the cluster.}
            strongest:
              type: array
              description: Its heaviest edges to other members.
              maxItems: 3
              items:
                type: object
                required: [vertex, weight]
                properties: {vertex: {type: string}, label: {type: string}, weight: {type: number}}
    Trait:
      type: object
      description: A value of an attribute that marks the cluster out.
      required: [key, value, share, overall]
      properties:
        key: {type: string}
        value: {type: string}
        share: {type: number, description: The share of the members that have it.}
        overall: {type: number, description: The share of all vertices that have it.}
    Level:
      allOf:
        - $ref: "#/components/schemas/Measure"
        - {type: object, required: [members], properties: {members: {$ref: "#/components/schemas/Names"}}}
    SweepPoint:
      allOf:
        - $ref: "#/components/schemas/Measure"
        - {type: object, required: [vertex, score], properties: {vertex: {type: string}, score: {type: number}}}
    Ranking:
      allOf:
        - $ref: "#/components/schemas/Answer"
        - type: object
          required: [scores, settled]
          properties:
            settled: {type: boolean, description: "These have been shown to be the true top, to within 1/top of each score, but from 1% to 5%."}
            scores:
              type: array
              items:
                allOf:
                  - $ref: "#/components/schemas/Vertex"
                  - {type: object, required: [score], properties: {score: {type: number}}}
    Neighbors:
      type: object
      required: [vertex, degree, neighbors]
      properties:
        vertex: {type: string}
        degree: {type: number}
        neighbors: {$ref: "#/components/schemas/Names"}
        weights: {type: array, items: {type: number}, description: Only in a weighted graph.}
    Search:
      type: object
      required: [vertices]
      properties:
        vertices: {$ref: "#/components/schemas/Names"}
        matches: {type: array, description: "With text, the same vertices in full.", items: {$ref: "#/components/schemas/Vertex"}}
    Subgraph:
      type: object
      required: [vertices, degrees, links, weighted]
      properties:
        vertices: {type: array, items: {type: string}, description: "Those of the body in their order, and then the boundary."}
        degrees: {type: array, items: {type: number}, description: Their degrees in the whole graph.}
        links:
          type: array
          description: Each edge once, by the places of its ends in vertices, apart from those within the boundary.
          items: {type: object, required: [a, b, weight], properties: {a: {type: integer}, b: {type: integer}, weight: {type: number}}}
        weighted: {type: boolean}
    Info:
      type: object
      required: [vertices, edges, weighted, bytes]
      properties:
        vertices: {type: integer, format: int64}
        edges: {type: integer, format: int64}
        weighted: {type: boolean}
        volume: {type: number}
        max_degree: {type: integer, format: int64}
        pending: {type: integer, format: int64}
        bytes: {type: integer, format: int64}
        format: {type: integer}
        tuning: {$ref: "#/components/schemas/Tuning"}
        warning: {type: string, description: What is wrong with the store.}
        unwritable: {type: boolean, description: Updates fail for now. The warning says why.}
        attributes: {type: array, items: {type: string}, description: The keys of the vertices' attributes. Only from /v1/info.}
        label: {type: string, description: The key that people know a vertex by. Only from /v1/info.}
        outdated: {type: array, items: {type: string}, description: The saved communities whose graph has changed since. Only from /v1/info.}
    Tuning:
      type: object
      description: What the auto selection prefers in this store.
      required: [examples, size, spread, effort, favours_hubs, conductance]
      properties:
        examples: {type: integer}
        size: {type: number, description: The usual number of members.}
        spread: {type: number, description: The factor by which a community usually differs from that.}
        effort: {type: number, description: It multiplies that of each query.}
        favours_hubs: {type: boolean}
        conductance: {type: number, description: An answer with more gets a notice.}
    Tuned:
      allOf:
        - $ref: "#/components/schemas/Tuning"
        - type: object
          required: [prefers, f1_before, f1_after, stored]
          properties:
            prefers: {type: string, description: The tuning in words.}
            f1_before: {type: number}
            f1_after: {type: number, description: Each example is found with what the others taught.}
            stored: {type: boolean, description: "False after a dry run, and if there was no gain."}
            notices: {type: array, items: {type: string}}
    Division:
      type: object
      required: [vertices, median_size, sizes, largest, cached]
      properties:
        vertices: {type: integer}
        median_size: {type: integer}
        sizes:
          type: array
          description: How many communities have from `least` to `most` vertices, and the vertices in them.
          items: {type: object, properties: {least: {type: integer}, most: {type: integer}, communities: {type: integer}, vertices: {type: integer}}}
        largest: {type: array, maxItems: 40, items: {$ref: "#/components/schemas/Community"}}
        saved: {type: string, description: The attribute that has the numbers.}
        notices: {type: array, items: {type: string}}
        changes:
          type: object
          description: Only with start. The first two count vertices, and the others communities.
          properties: {
            moved: {type: integer}, placed: {type: integer},
            born: {type: integer}, ended: {type: integer}, split: {type: integer}, merged: {type: integer},
          }
        cached: {type: boolean}
    Community:
      allOf:
        - $ref: "#/components/schemas/Measure"
        - type: object
          required: [community, leaders, neighbors]
          properties:
            community: {type: integer, description: "Its number, which without a start goes from 0 by falling size."}
            leaders: {type: array, items: {$ref: "#/components/schemas/Vertex"}, description: The members with the most weight of edges to other members.}
            neighbors:
              type: array
              description: Up to three others of the largest, to which it has the most weight of edges.
              items: {type: object, properties: {community: {type: integer}, weight: {type: number}}}
    SavedCommunity:
      allOf:
        - $ref: "#/components/schemas/Measure"
        - type: object
          required: [attribute, community, level, levels, within, leaders, traits, part_count, parts, neighbors, outdated]
          properties:
            attribute: {type: string}
            community: {type: integer}
            level: {type: integer}
            levels: {type: integer}
            within: {type: array, items: {type: integer}, description: Its number at each wider level.}
            leaders: {type: array, items: {$ref: "#/components/schemas/Vertex"}}
            traits: {type: array, items: {$ref: "#/components/schemas/Trait"}}
            part_count: {type: integer}
            parts: {type: array, maxItems: 40, items: {$ref: "#/components/schemas/Community"}}
            neighbors:
              type: array
              items: {allOf: [{$ref: "#/components/schemas/Community"}, {type: object, properties: {weight: {type: number}}}]}
            outdated: {type: boolean}
    Partition:
      allOf:
        - $ref: "#/components/schemas/Division"
        - type: object
          required: [communities, modularity, resolution, levels]
          properties:
            communities: {type: integer}
            modularity: {type: number}
            resolution: {type: number}
            levels:
              type: array
              description: The hierarchy, the tightest first. The last is the partition itself.
              items: {type: object, properties: {communities: {type: integer}, modularity: {type: number}}}
    Components:
      allOf:
        - $ref: "#/components/schemas/Division"
        - {type: object, required: [components], properties: {components: {type: integer}}}
    Membership:
      type: object
      required: [vertex, community]
      properties:
        vertex: {type: string}
        community: {type: integer}
        label: {type: string, nullable: true}
      additionalProperties: {type: integer, description: "The finer communities, from `level_1`, the tightest."}
    BatchQuery:
      type: object
      required: [seeds]
      properties: {seeds: {type: array, items: {$ref: "#/components/schemas/ID"}}}
    BatchResult:
      oneOf: [{$ref: "#/components/schemas/Cluster"}, {$ref: "#/components/schemas/FailedQuery"}]
    RankBatchResult:
      oneOf: [{$ref: "#/components/schemas/Ranking"}, {$ref: "#/components/schemas/FailedQuery"}]
    FailedQuery:
      type: object
      required: [seeds, error, status]
      properties:
        seeds: {$ref: "#/components/schemas/Names"}
        error: {type: string}
        status: {type: integer, description: The status that the query would have had alone.}
    UpdateLine:
      oneOf:
        - type: object
          description: An edge. Without a target, the line adds its source as a vertex.
          required: [source]
          properties:
            source: {$ref: "#/components/schemas/ID"}
            target: {$ref: "#/components/schemas/ID"}
            weight: {type: number, minimum: 0, exclusiveMinimum: true}
        - type: object
          description: A vertex, which is added if need be. Attributes that the line does not mention stay.
          required: [vertex]
          properties:
            vertex: {$ref: "#/components/schemas/ID"}
            attributes: {$ref: "#/components/schemas/Attributes"}
    Remove:
      allOf:
        - $ref: "#/components/schemas/Info"
        - type: object
          required: [removed]
          properties:
            removed: {type: integer}
            absent: {type: array, items: {type: string}, description: The names that were not in the graph.}
    Erase:
      allOf:
        - $ref: "#/components/schemas/Info"
        - type: object
          required: [erased]
          properties:
            erased: {type: integer}
            absent: {type: array, items: {type: string}, description: The names that were not in the graph.}
            notices:
              type: array
              items: {type: string}
              description: For people. Which of the absent names are labels, and how to erase their vertices.
    Update:
      allOf:
        - $ref: "#/components/schemas/Info"
        - type: object
          required: [records, added, removed, reweighted, unchanged, self_loops]
          properties:
            records: {type: integer}
            added: {type: integer}
            removed: {type: integer}
            reweighted: {type: integer}
            unchanged: {type: integer}
            self_loops: {type: integer}
            skipped: {type: integer}
            rows: {type: integer, description: The lines that set attributes.}
            isolated_rows: {type: integer, description: Those of them whose vertex has no edges.}
            notices: {type: array, items: {type: string}}
