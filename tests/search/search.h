/* Visits every state that a model can reach, breadth first. A state is a string of bytes. */
#pragma once

#include <stddef.h>

struct search;

/* Calls search_reach for each state that one step leads to from this one. */
typedef void search_expand(struct search *search, const void *state, const void *model);

/* Returns how many states there are. It fails the test if they outgrow `limit`. */
size_t search_all(const void *first, size_t size, size_t limit, search_expand *expand,
                  const void *model);

/* `step` is a string that lasts. */
void search_reach(struct search *search, const void *state, const char *step);

/* Fails the test, and shows the shortest way to the step that has broken the property. */
void search_fail(struct search *search, const char *step, const char *property);
