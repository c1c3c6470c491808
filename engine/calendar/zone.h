/* The process's one time zone, through libc and the system's database. For the loop's thread. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

enum { ZONE_NAME_SIZE = 128 };

/* Puts TZ into the environment, which no other thread may be reading: call it once, before the
 * first thread starts. It reads no file, and switching zones leaves the environment's list alone.
 */
void zone_init(void);

const char *zone_directory(void);
bool zone_exists(const char *name);

/* NULL is the system's zone. Reads the database anew. An unknown name changes nothing. */
bool zone_use(const char *name);

/* Calls `look` with another zone in force, and then returns to the present one. `name` exists. */
void zone_visit(const char *name, void (*look)(void *context), void *context);

/* What zone_use was last given. */
const char *zone_setting(void);

/* The zone in force, by name, also when it is the system's. */
void zone_name(char name[ZONE_NAME_SIZE]);

/* Counts the calls of zone_use: whoever remembers local times forgets them when this changes. */
unsigned zone_generation(void);

/* Seconds east of UTC. */
int zone_offset(int64_t instant);

int64_t zone_wall(int64_t instant);

/* When the clock first shows `wall`. For a time that is skipped, when the gap ends. */
int64_t zone_instant(int64_t wall);

/* When the offset changes, after `after` and up to `until`; or NEVER. A change that is undone
 * within the span goes unseen, so keep the span to days. */
int64_t zone_change(int64_t after, int64_t until);
