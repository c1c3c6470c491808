/* An intrusive, circular, doubly linked list. It never allocates. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#define CONTAINER_OF(pointer, type, member) ((type *)((char *)(pointer)-offsetof(type, member)))

/* Both a list's head and its entries. An entry outside any list points to itself. */
struct list {
    struct list *previous, *next;
};

/* Walks a list. The body may remove the entry at hand, and no other. */
// NOLINTBEGIN(bugprone-macro-parentheses): it declares `name`, of that type.
#define LIST_EACH(type, name, head, member)                                                        \
    for (type * name, *name##_next = CONTAINER_OF((head)->next, type, member);                     \
         name = name##_next, &name->member != (head) &&                                            \
                                 (name##_next = CONTAINER_OF(name->member.next, type, member));)
// NOLINTEND(bugprone-macro-parentheses)

static inline void list_init(struct list *list) {
    list->previous = list->next = list;
}

static inline bool list_is_empty(const struct list *list) {
    return list->next == list;
}

/* Inserting before the head appends. */
static inline void list_insert_before(struct list *position, struct list *entry) {
    entry->previous = position->previous;
    entry->next = position;
    position->previous->next = entry;
    position->previous = entry;
}

static inline void list_remove(struct list *entry) {
    entry->previous->next = entry->next;
    entry->next->previous = entry->previous;
    list_init(entry);
}
