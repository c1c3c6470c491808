#include "calendar/stamp.h"

#include "calendar/zone.h"

const struct offsets utc_offsets = {0};

bool offsets_add(struct offsets *offsets, int64_t instant, int from_s, int to_s,
                 struct problem *problem) {
    struct offset_change change = {instant + later_of(from_s, to_s), to_s};
    return array_add(&offsets->changes, &change, sizeof change, problem);
}

static int compare_changes(const void *left, const void *right) {
    const struct offset_change *a = left, *b = right;
    return (a->wall > b->wall) - (a->wall < b->wall);
}

void offsets_sort(struct offsets *offsets) {
    array_sort(&offsets->changes, sizeof(struct offset_change), compare_changes);
}

int64_t stamp_instant(struct stamp stamp) {
    if (!stamp.zone)
        return zone_instant(stamp.wall);
    const struct offset_change *changes = stamp.zone->changes.items;
    size_t passed = 0, ahead = stamp.zone->changes.count;
    while (passed < ahead) {
        size_t middle = passed + (ahead - passed) / 2;
        if (changes[middle].wall <= stamp.wall)
            passed = middle + 1;
        else
            ahead = middle;
    }
    return stamp.wall - (passed > 0 ? changes[passed - 1].offset_s : stamp.zone->first_s);
}

/* Exchange writes a local midnight in UTC, which can be on the day before. Others write the date
 * itself, with 000000Z or 235959Z. */
int64_t stamp_day(struct stamp stamp) {
    int64_t second = floor_modulo(stamp.wall, DAY_S);
    bool is_converted = stamp.zone == &utc_offsets && second != 0 && second != DAY_S - 1;
    return day_of_wall(is_converted ? zone_wall(stamp.wall) : stamp.wall);
}
