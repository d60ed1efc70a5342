/* Make the tree ready for a band of frequencies. A node keeps its sums in Words only if no
 * frequency of the band could overflow them. */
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

static bool place_profiles(Tree *tree)
{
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

static bool prepare_points(Tree *tree, double longest)
{
    const bool had_plain_points = tree->n_bins > 0 && !tree->clumps.storage;
    free(tree->clumps.storage);
    if (!make_clumps(tree->series, longest, &tree->clumps))
        return false;
    if (had_plain_points && !tree->clumps.storage)
        return true;
    free(tree->words.words);
    return round_to_words(&tree->clumps.series, tree->series->size, &tree->words);
}

bool tree_lay_out(Tree *tree, double frequency, int n_bins)
{
    int exponent;
    double band = floor(frexp(frequency, &exponent) * 2 * BANDS_PER_OCTAVE);
    tree->lowest = ldexp(band / (2 * BANDS_PER_OCTAVE), exponent);
    tree->highest = ldexp((band + 1) / (2 * BANDS_PER_OCTAVE), exponent);

    double longest = longest_clump(1 / (n_bins * tree->highest));
    bool has_new_points = tree->n_bins == 0 || longest != tree->clumps.longest;
    bool has_new_shape = has_new_points || n_bins != tree->n_bins;
    if (has_new_points && !prepare_points(tree, longest))
        return false;
    tree->n_bins = n_bins;
    if (has_new_shape && !tree_shape(tree))
        return false;
    return !choose_formats(tree) || place_profiles(tree);
}

void tree_free(Tree *tree)
{
    free(tree->clumps.storage);
    free(tree->words.words);
    free(tree->nodes);
    free(tree->storage);
}
