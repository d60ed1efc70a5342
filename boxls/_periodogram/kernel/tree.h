/* Folding by a tree of time segments, which shares work between neighbouring frequencies. */
#ifndef BOXLS_TREE_H
#define BOXLS_TREE_H

#include "loops.h"

typedef struct {
    ptrdiff_t first_point, n_points;
    int first_child, n_children, depth;
    double centre;     /* the time of phase 0 in this node's profile */
    double coverage;   /* the share of the baseline that nodes as deep as this one span */
    double resolution; /* the node is folded only at multiples of 1 / resolution */
    int64_t multiple;  /* the one that its profile holds now; -1 at first */
} Node;

typedef struct {
    const Loops *loops;
    const Series *series;
    int n_bins;
    Node *nodes;
    int n_nodes, node_capacity;
    Bin *profiles; /* one for each node, inside `storage` */
    void *storage;
    size_t storage_size;
} Tree;

/* Shape the tree for this many bins, a multiple of BLOCK. Start from a zeroed Tree with
 * `loops` and `series` set. Returns false if memory runs out. */
bool tree_build(Tree *tree, int n_bins);

/* The whole series folded at `frequency`, valid until the next call. */
const Bin *tree_fold(Tree *tree, double frequency);

void tree_free(Tree *tree);

#endif
