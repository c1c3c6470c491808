/* A link to the same process. Each open hands a new far end to `acceptor`, as TCP would. */
#pragma once

#include "link/link.h"

/* The acceptor must last for as long as the link may be opened. */
struct link *memory_link_new(struct loop *loop, struct acceptor *acceptor);
