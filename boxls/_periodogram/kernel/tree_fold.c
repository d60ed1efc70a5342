/* Fold at one frequency, refolding only the nodes whose own frequency has moved a step. */
#include <string.h>

#include "tree.h"

static void fold_node(Tree *tree, Node *node, double frequency);

/* Bring the children up to date, and find how each is rotated in the node's profile. */
static void gather_children(Tree *tree, const Node *node, double frequency, Parts *parts)
{
    int n_bins = tree->n_bins;
    parts->count = node->n_children;
    for (int c = 0; c < node->n_children; c++) {
        Node *child = &tree->nodes[node->first_child + c];
        /* The multiple follows from the parent's frequency alone, never from earlier
         * calls, so a result does not depend on what else was asked for. */
        int64_t multiple = nearest_integer(frequency * child->resolution);
        if (multiple != child->multiple) {
            child->multiple = multiple;
            fold_node(tree, child, multiple > 0 ? (double)multiple / child->resolution : 0);
        }
        /* Whole turns are added so that the lag is positive. */
        double lag = (node->centre - child->centre) * frequency + MAX_CYCLES;
        int offset = (int)nearest_integer((lag - (double)(int64_t)lag) * n_bins);
        parts->offsets[c] = offset < n_bins ? offset : 0;
        parts->profiles[c] = child->profile;
    }
}

static bool has_narrow_children(const Tree *tree, const Node *node)
{
    return node->n_children > 0 && tree->nodes[node->first_child].is_narrow;
}

static void fold_node(Tree *tree, Node *node, double frequency)
{
    const Loops *loops = tree->loops;
    int n_bins = tree->n_bins;
    size_t bytes = (size_t)n_bins * (node->is_narrow ? sizeof(Word) : sizeof(Bin));

    if (node->n_children == 0) {
        const double *time = tree->clumps.series.time + node->first_point;
        memset(node->profile, 0, bytes);
        if (node->is_narrow)
            loops->fold_words(node->profile, n_bins, time, tree->words.words + node->first_point,
                              node->n_points, node->centre, frequency);
        else
            loops->fold(node->profile, n_bins, time, tree->clumps.series.pairs + node->first_point,
                        node->n_points, node->centre, frequency);
    } else {
        Parts parts;
        gather_children(tree, node, frequency, &parts);
        if (node->is_narrow)
            loops->merge_words(node->profile, n_bins, &parts);
        else if (has_narrow_children(tree, node))
            loops->widen(node->profile, n_bins, &parts, tree->words.unit);
        else
            loops->merge(node->profile, n_bins, &parts);
    }
    /* In two halves, as the shortest profile of Words is only as long as one. */
    char *start = node->profile;
    memcpy(start + bytes, start, WRAP_BYTES / 2);
    memcpy(start + bytes + WRAP_BYTES / 2, start + WRAP_BYTES / 2, WRAP_BYTES / 2);
}

const Profile *tree_fold(Tree *tree, double frequency, int n_bins)
{
    bool is_in_band = frequency >= tree->lowest && frequency < tree->highest;
    if ((n_bins != tree->n_bins || !is_in_band) && !tree_lay_out(tree, frequency, n_bins))
        return NULL;
    Node *root = tree->nodes;
    Profile *folded = &tree->folded;
    folded->n_bins = tree->n_bins;
    folded->unit = tree->words.unit;
    folded->bins = NULL;
    if (!root->is_narrow && has_narrow_children(tree, root)) {
        gather_children(tree, root, frequency, &folded->parts);
        return folded;
    }
    fold_node(tree, root, frequency);
    if (root->is_narrow) {
        folded->parts.count = 1;
        folded->parts.profiles[0] = root->profile;
        folded->parts.offsets[0] = 0;
    } else {
        folded->bins = root->profile;
    }
    return folded;
}
