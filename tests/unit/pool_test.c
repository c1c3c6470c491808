#include "base/pool.h"

#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "support/unit.h"

enum { BLOCKS = 20000, ROUNDS = 10 };

static struct block {
    uint8_t *at;
    size_t size;
} blocks[BLOCKS];

static void check_and_resize(struct block *block, size_t size) {
    uint8_t expected[2 * POOL_BLOCK_LIMIT];
    memset(expected, (uint8_t)(block - blocks), sizeof expected);
    block->at = pool_resize(block->at, block->size, size);
    assert_int_equal((uintptr_t)block->at % _Alignof(max_align_t), 0);
    assert_int_equal(pool_owns(block->at), size <= POOL_BLOCK_LIMIT);
    assert_int_equal(memcmp(block->at, expected, size < block->size ? size : block->size), 0);
    memcpy(block->at, expected, size);
    block->size = size;
}

static void drop(struct block *block) {
    pool_free(block->at);
    *block = (struct block){0};
}

static void blocks_keep_their_bytes_while_others_come_and_go(void **state) {
    (void)state;
    unsigned seed = 1;
    for (int step = 0; step < ROUNDS * BLOCKS; step++) {
        struct block *block = &blocks[rand_r(&seed) % BLOCKS];
        check_and_resize(block, (size_t)(1 + rand_r(&seed) % (2 * POOL_BLOCK_LIMIT)));
        if (rand_r(&seed) % 3 == 0)
            drop(block);
    }
    for (size_t i = 0; i < BLOCKS; i++)
        drop(&blocks[i]);
}

static bool is_resident(const uint8_t *at) {
    unsigned char flags = 0;
    assert_int_equal(mincore((void *)(at - (uintptr_t)at % (unsigned)getpagesize()), 1, &flags), 0);
    return flags & 1;
}

static void most_of_what_is_freed_goes_back_to_the_system(void **state) {
    (void)state;
    if (getpagesize() != 4096)
        skip();
    for (size_t i = 0; i < BLOCKS; i++)
        check_and_resize(&blocks[i], POOL_BLOCK_LIMIT);
    size_t resident = 0;
    for (size_t i = 0; i < BLOCKS; i++)
        pool_free(blocks[i].at);
    for (size_t i = 0; i < BLOCKS; i++)
        resident += is_resident(blocks[i].at);
    assert_in_range(resident, 0, BLOCKS / 4);
    memset(blocks, 0, sizeof blocks);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(most_of_what_is_freed_goes_back_to_the_system),
        cmocka_unit_test(blocks_keep_their_bytes_while_others_come_and_go),
    };
    pool_start();
    return cmocka_run_group_tests(tests, NULL, NULL);
}
