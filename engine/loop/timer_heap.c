#include "loop/timer_heap.h"

#include <stddef.h>

static struct timer *meld(struct timer *a, struct timer *b) {
    if (!a || !b)
        return a ? a : b;
    bool a_first = a->due_ns != b->due_ns ? a->due_ns < b->due_ns : a->order < b->order;
    struct timer *parent = a_first ? a : b;
    struct timer *child = a_first ? b : a;
    child->previous = parent;
    child->next = parent->child;
    if (child->next)
        child->next->previous = child;
    parent->child = child;
    return parent;
}

static struct timer *pop_sibling(struct timer **siblings) {
    struct timer *first = *siblings;
    if (first) {
        *siblings = first->next;
        first->next = first->previous = NULL;
    }
    return first;
}

/* Melds neighbours in pairs, then the pairs from last to first. */
static struct timer *meld_siblings(struct timer *siblings) {
    struct timer *pairs = NULL;
    while (siblings) {
        struct timer *first = pop_sibling(&siblings);
        struct timer *pair = meld(first, pop_sibling(&siblings));
        pair->next = pairs;
        pairs = pair;
    }
    struct timer *root = NULL;
    while (pairs)
        root = meld(root, pop_sibling(&pairs));
    return root;
}

struct timer *timer_heap_insert(struct timer *root, struct timer *timer) {
    timer->child = timer->next = timer->previous = NULL;
    return meld(root, timer);
}

struct timer *timer_heap_remove(struct timer *root, struct timer *timer) {
    struct timer *orphans = meld_siblings(timer->child);
    if (timer == root)
        return orphans;
    if (timer->previous->child == timer)
        timer->previous->child = timer->next;
    else
        timer->previous->next = timer->next;
    if (timer->next)
        timer->next->previous = timer->previous;
    return meld(root, orphans);
}
