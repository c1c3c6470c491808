#include "base/reserve.h"

#include "support/unit.h"

enum { BLOCKS = 500, ROUNDS = 20000 };

static void is_whole(void) {
    void *all = reserve_take(RESERVE_SIZE);
    assert_non_null(all);
    assert_null(reserve_take(1));
    reserve_free(all, RESERVE_SIZE);
}

static void knows_its_own(void **state) {
    uint8_t *all = reserve_take(RESERVE_SIZE);
    assert_true(reserve_owns(all) && reserve_owns(all + RESERVE_SIZE - 1));
    assert_false(reserve_owns(all + RESERVE_SIZE) || reserve_owns(state) || reserve_owns(NULL));
    reserve_free(all, RESERVE_SIZE);
    assert_null(reserve_take(RESERVE_SIZE + 1));
    assert_null(reserve_take(SIZE_MAX));
}

static void blocks_never_overlap_and_join_again(void **state) {
    (void)state;
    static struct {
        uint8_t *at;
        size_t size;
    } blocks[BLOCKS];
    uint32_t chance = 1;
    size_t refusals = 0;
    for (int round = 0; round < ROUNDS + BLOCKS; round++) {
        chance = chance * 1664525 + 1013904223;
        size_t i = round < ROUNDS ? (chance >> 8) % BLOCKS : (size_t)(round - ROUNDS);
        if (blocks[i].at) {
            assert_true(blocks[i].at[0] == (uint8_t)i &&
                        memcmp(blocks[i].at, blocks[i].at + 1, blocks[i].size - 1) == 0);
            reserve_free(blocks[i].at, blocks[i].size);
            blocks[i].at = NULL;
        } else if (round < ROUNDS) {
            blocks[i].size = (chance >> 16 >> round % 8) + 1;
            blocks[i].at = reserve_take(blocks[i].size);
            assert_int_equal((uintptr_t)blocks[i].at % _Alignof(max_align_t), 0);
            if (blocks[i].at)
                memset(blocks[i].at, (uint8_t)i, blocks[i].size);
            else
                refusals++;
        }
    }
    assert_in_range(refusals, 1, ROUNDS / 4);
    is_whole();
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(knows_its_own),
        cmocka_unit_test(blocks_never_overlap_and_join_again),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
