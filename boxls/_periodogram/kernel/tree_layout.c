/* Decide which nodes can keep their sums in Words, and give each node room for its profile.
 * A node is narrow only where no data and no frequency of the band could overflow it. */
#include <math.h>
#include <stdlib.h>

#include "tree.h"

/* The choice is made for fixed bands, so it depends on no other frequency. */
#define BANDS_PER_OCTAVE 4

/* Round-off in the phase can widen a bin by less than this factor. */
#define BIN_SLACK 1.125

/* A bin comes round once a cycle, and each time takes in the points of a short stretch. */
static double crowd_of_leaf(const Tree *tree, const Node *leaf)
{
    /* Each level rounds the frequency by up to half a step. */
    double slip = MAX_DEPTH * DRIFT_PER_STEP / 2 / tree->n_bins, bin = BIN_SLACK / tree->n_bins;
    double fewest_cycles = leaf->span * tree->lowest - slip;
    double most_cycles = leaf->span * tree->highest + slip;
    if (fewest_cycles <= 0)
        return (double)leaf->n_points;
    double each_visit = most_points_within(&tree->words, bin * leaf->span / fewest_cycles);
    return fmin((floor(most_cycles + bin) + 1) * each_visit, (double)leaf->n_points);
}

/* Returns whether the node changed. */
static bool set_narrow(Node *node, bool is_narrow)
{
    bool changed = node->is_narrow != is_narrow || !node->profile;
    node->is_narrow = is_narrow;
    return changed;
}

/* Returns whether any node changed. */
static bool choose_formats(Tree *tree)
{
    bool changed = false;
    for (int index = tree->n_nodes - 1; index >= 0; index--) {
        Node *node = &tree->nodes[index], *children = &tree->nodes[node->first_child];
        node->crowd = node->n_children ? 0 : crowd_of_leaf(tree, node);
        bool all_fit = true;
        for (int c = 0; c < node->n_children; c++) {
            node->crowd += children[c].crowd;
            all_fit &= children[c].crowd <= tree->words.capacity;
        }
        for (int c = 0; c < node->n_children; c++)
            changed |= set_narrow(&children[c], all_fit);
    }
    return set_narrow(tree->nodes, tree->nodes->crowd <= tree->words.capacity) || changed;
}

static size_t bytes_of(const Tree *tree, const Node *node)
{
    return (size_t)tree->n_bins * (node->is_narrow ? sizeof(Word) : sizeof(Bin)) + WRAP_BYTES;
}

bool tree_lay_out(Tree *tree, double frequency)
{
    int exponent;
    double band = floor(frexp(frequency, &exponent) * 2 * BANDS_PER_OCTAVE);
    tree->lowest = ldexp(band / (2 * BANDS_PER_OCTAVE), exponent);
    tree->highest = ldexp((band + 1) / (2 * BANDS_PER_OCTAVE), exponent);
    if (!choose_formats(tree))
        return true;

    size_t size = CACHE_LINE;
    for (int index = 0; index < tree->n_nodes; index++)
        size += bytes_of(tree, &tree->nodes[index]);
    if (size > tree->storage_size) {
        free(tree->storage);
        tree->storage = malloc(size);
        tree->storage_size = tree->storage ? size : 0;
        if (!tree->storage)
            return false;
    }
    char *next = next_cache_line(tree->storage);
    for (int index = 0; index < tree->n_nodes; index++) {
        Node *node = &tree->nodes[index];
        node->profile = next;
        node->multiple = -1;
        next += bytes_of(tree, node);
    }
    return true;
}
