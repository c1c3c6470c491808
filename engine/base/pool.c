#include "base/pool.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "base/list.h"

enum {
    GRAIN = 16,
    SLAB_SIZE = 4096,
    /* Only addresses are set aside. A slab takes memory when it is first used. */
    SLAB_LIMIT = (256 << 20) / SLAB_SIZE,
    /* One system call for so many slabs costs less than a page fault for each. */
    SLABS_AT_A_TIME = 16,
    /* Empty slabs keep their memory up to this number, or to that of the slabs in use. */
    SPARE_SLABS = 256,
};

struct free_block {
    struct free_block *next;
};

/* Describes SLAB_SIZE bytes that hold blocks of one size. A full slab is in no list. */
struct slab {
    struct list entry;
    struct free_block *freed;
    uint16_t block_size, used;
    uint16_t untouched; /* The offset from which no block has been handed out yet. */
};

static char *memory;
static size_t memory_size;
static struct slab slabs[SLAB_LIMIT];
static struct list with_room[POOL_BLOCK_LIMIT / GRAIN], spare, given_back;
static size_t begun_count, used_count, spare_count;

void pool_start(void) {
    size_t size = (size_t)SLAB_LIMIT * SLAB_SIZE;
    void *start = mmap(NULL, size, PROT_READ | PROT_WRITE,
                       MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    if (start == MAP_FAILED)
        return;
    madvise(start, size, MADV_NOHUGEPAGE);
    memory = start;
    memory_size = size;
    for (size_t i = 0; i < POOL_BLOCK_LIMIT / GRAIN; i++)
        list_init(&with_room[i]);
    list_init(&spare);
    list_init(&given_back);
}

bool pool_owns(const void *block) {
    return (uintptr_t)block - (uintptr_t)memory < memory_size;
}

static size_t class_of(size_t size) {
    return (size - 1) / GRAIN;
}

static char *start_of(const struct slab *slab) {
    return memory + (size_t)(slab - slabs) * SLAB_SIZE;
}

static struct slab *take_last(struct list *list) {
    struct slab *slab = CONTAINER_OF(list->previous, struct slab, entry);
    list_remove(&slab->entry);
    return slab;
}

static struct slab *take_empty_slab(void) {
    if (spare_count > 0) {
        spare_count--;
        return take_last(&spare);
    }
    if (!list_is_empty(&given_back))
        return take_last(&given_back);
    if (begun_count == SLAB_LIMIT)
        return NULL;
#ifdef MADV_POPULATE_WRITE
    if (begun_count % SLABS_AT_A_TIME == 0)
        madvise(start_of(&slabs[begun_count]), (size_t)SLABS_AT_A_TIME * SLAB_SIZE,
                MADV_POPULATE_WRITE);
#endif
    return &slabs[begun_count++];
}

static void retire(struct slab *slab) {
    list_remove(&slab->entry);
    list_insert_before(&spare, &slab->entry);
    used_count--;
    spare_count++;
    /* Where a page is larger than a slab, the system would take the slab's neighbours too. */
    while (spare_count > SPARE_SLABS && spare_count > used_count && getpagesize() == SLAB_SIZE) {
        slab = take_last(&spare);
        spare_count--;
        madvise(start_of(slab), SLAB_SIZE, MADV_DONTNEED);
        list_insert_before(&given_back, &slab->entry);
    }
}

static bool is_full(const struct slab *slab) {
    return !slab->freed && slab->untouched + slab->block_size > SLAB_SIZE;
}

static void *take(size_t size) {
    if (size > POOL_BLOCK_LIMIT || !memory)
        return NULL;
    struct list *list = &with_room[class_of(size)];
    if (list_is_empty(list)) {
        struct slab *empty = take_empty_slab();
        if (!empty)
            return NULL;
        *empty = (struct slab){.block_size = (uint16_t)((class_of(size) + 1) * GRAIN)};
        list_insert_before(list, &empty->entry);
        used_count++;
    }
    struct slab *slab = CONTAINER_OF(list->next, struct slab, entry);
    void *block = slab->freed;
    if (block) {
        slab->freed = slab->freed->next;
    } else {
        block = start_of(slab) + slab->untouched;
        slab->untouched += slab->block_size;
    }
    slab->used++;
    if (is_full(slab))
        list_remove(&slab->entry);
    return block;
}

void pool_free(void *block) {
    if (!pool_owns(block)) {
        free(block);
        return;
    }
    struct slab *slab = &slabs[(size_t)((char *)block - memory) / SLAB_SIZE];
    if (list_is_empty(&slab->entry))
        list_insert_before(&with_room[class_of(slab->block_size)], &slab->entry);
    struct free_block *freed = block;
    freed->next = slab->freed;
    slab->freed = freed;
    if (--slab->used == 0)
        retire(slab);
}

void *pool_resize(void *block, size_t old_size, size_t size) {
    bool is_ours = pool_owns(block);
    if (is_ours && class_of(size) == class_of(old_size))
        return block;
    void *moved = take(size);
    if (!moved && !is_ours)
        return realloc(block, size);
    if (!moved)
        moved = malloc(size);
    if (moved && block) {
        memcpy(moved, block, old_size < size ? old_size : size);
        pool_free(block);
    }
    return moved;
}
