/* The limit on open descriptors, of which each projector on a network takes one. */
#pragma once

#include <stdint.h>

/* Raises the limit as far as the system allows, and returns it. A child made by fork gets the old
 * one, since many programs break on a high descriptor, or close every possible one. */
uint64_t descriptors_raise_limit(void);
