# Writes the R, Stata and SPSS files of this folder, and those that igraph exports. All invented.
# Run here, with igraph, network, Matrix, tibble and haven: Rscript write.R
suppressMessages({ library(igraph); library(Matrix) })
ids <- c("Ash", "Birch", "Cedar", "Elm", "Fir", "Gum")
ties <- data.frame(from = ids[c(1, 1, 2, 3, 4, 5, 5)], to = ids[c(2, 3, 1, 4, 5, 1, 3)],
                   weight = c(3, 1, 2, 5, 4, 7, 2))
nodes <- data.frame(name = ids, age = c(31, 45, 27, 52, 38, 60))
once <- ties[-3, ]
counts <- matrix(0, 6, 6, dimnames = list(ids, ids))
counts[cbind(ties$from, ties$to)] <- ties$weight
visits <- matrix(c(2, 0, 1, 0, 3, 0, 0, 4, 0, 1, 0, 2, 5, 0, 0, 0, 1, 0, 0, 2), 5,
                 dimnames = list(plant = ids[1:5], insect = c("bee", "fly", "moth", "wasp")))

g <- graph_from_data_frame(ties, vertices = nodes)
write_graph(g, "igraph.gml", "gml")
write_graph(g, "igraph.graphml", "graphml")
write_graph(set_vertex_attr(g, "id", value = ids), "igraph.net", "pajek")
chosen <- V(g)[1:2]  # Holds a weak reference to its graph.
save(g, chosen, file = "igraph_directed.rda")
# Before 0.8 a graph had no environment; from 1.5 it has no indices.
saveRDS(structure(unclass(g)[1:9], class = "igraph"), "igraph_old.rds", version = 2)
new <- unclass(g); new[5:8] <- list(NULL)
saveRDS(structure(new, class = "igraph"), "igraph_new.rds", compress = "xz")
saveRDS(graph_from_incidence_matrix(visits, weighted = TRUE), "igraph_two_mode.rds")
events <- ties[rep(1:7, ties$weight), 1:2]
saveRDS(graph_from_data_frame(cbind(events, Time = 140 + 20 * 1:24), vertices = nodes), "igraph_contacts.rds")
saveRDS(list(north = g, south = set_vertex_attr(g, "name", value = paste0(ids, "2"))), "igraph_list.rds")

valued <- function(m, ...) network::network(m, ignore.eval = FALSE, names.eval = "contexts", ...)
net <- valued(counts)
network::set.vertex.attribute(net, "age", nodes$age)
network::add.edge(net, 6, 1); network::delete.edges(net, 8)
save(net, file = "statnet_directed.RData", compress = "bzip2")
net[6, 2] <- NA
saveRDS(net, "statnet_missing.rds")
saveRDS(valued(visits, matrix.type = "bipartite", bipartite = 5, directed = FALSE), "statnet_two_mode.rds")

saveRDS(Matrix(counts, sparse = TRUE), "sparse.rds")
both <- counts * 0; both[cbind(once$from, once$to)] <- once$weight; both <- both + t(both)
saveRDS(Matrix(both, sparse = TRUE), "sparse_symmetric.rds")
writeMM(Matrix(counts, sparse = TRUE), "matrix.mtx")
saveRDS(xtabs(weight ~ from + to, ties), "xtabs.rds")
years <- array(c(counts, 2 * counts, 3 * counts), c(6, 6, 3), list(ids, ids, 2001:2003))
saveRDS(years, "slices_last.rds")
saveRDS(aperm(years, c(3, 1, 2)), "slices_first.rds")
saveRDS(list(study = list(Y = counts, km = dist(setNames(c(1.5, 2, 4, 8, 9, 13), ids)),
                          age = rev(setNames(nodes$age, ids)))), "nested.rds")

kinds <- tibble::tibble(
  from = factor(ties$from), to = ties$to, count = as.integer(ties$weight),
  day = as.Date("2024-02-27") + 0:6,
  seen = as.POSIXct("2024-03-01 23:30", tz = "America/Lima") + 3600 * 0:6,
  rank = ordered(c("low", "high", "low", NA, "mid", "low", "high"), c("low", "mid", "high")),
  kin = c(TRUE, FALSE, NA, TRUE, FALSE, FALSE, TRUE), code = c("1.1", "1.10", "1.1", "2", "2", "1.10", "2"),
  z = scale(1:7), place = cbind(x = 1:7, y = 7:1), notes = lapply(1:7, seq_len),
  row = 1:7, numeral = as.character(11:17), town = iconv("Béziers", "UTF-8", "latin1"))
saveRDS(kinds, "tibble.rds")
saveRDS(kinds, "tibble_ascii.rds", ascii = TRUE)
connection <- file("tibble_native.rds", "wb"); serialize(kinds, connection, xdr = FALSE); close(connection)
helper <- compiler::cmpfun(function(x, n = 2) { for (k in seq_len(n)) x <- if (k > 1) x + k else sum(x); x })
store <- new.env(); store$itself <- store
fitted <- lm(weight ~ 1, ties); bytes <- as.raw(1:9); shape <- y ~ x; root <- 1i; add <- `+`; mid <- stats::median
save(helper, store, fitted, bytes, shape, root, add, mid, ties, nodes, file = "workspace.RData")

coded <- function(x) haven::labelled(match(x, ids) * 10, setNames(1:6 * 10, ids))
flows <- data.frame(origin = coded(ties$from), destination = coded(ties$to), count = ties$weight,
                    day = as.Date("2024-02-27"))
haven::write_sav(flows, "labelled.sav")
haven::write_sav(flows, "labelled.zsav", compress = "zsav")
flows$destination <- as.numeric(flows$destination)
haven::write_dta(flows, "one_labelled_end.dta")
