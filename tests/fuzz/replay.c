/* Tries every file of a corpus, without libFuzzer: fuzz_replay TARGET DIRECTORY */
#include <glob.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>

#include "harness.h"

enum { INPUT_LIMIT = 1 << 20 };

static bool replay(const char *path) {
    static uint8_t input[INPUT_LIMIT];
    (void)fprintf(stderr, "%s\n", path);
    FILE *file = fopen(path, "rb");
    if (!file)
        return false;
    size_t size = fread(input, 1, sizeof input, file);
    bool is_whole = feof(file);
    (void)fclose(file);
    harness_try(bytes_of(input, size));
    return is_whole;
}

int main(int argc, char **argv) {
    char pattern[PATH_MAX];
    glob_t found;
    (void)snprintf(pattern, sizeof pattern, "%s/*", argc == 3 ? argv[2] : "");
    if (argc != 3 || glob(pattern, 0, NULL, &found) != 0) {
        (void)fputs("usage: fuzz_replay TARGET DIRECTORY, which is not empty\n", stderr);
        return EXIT_FAILURE;
    }
    harness_open(argv[1]);
    bool ok = true;
    for (size_t i = 0; ok && i < found.gl_pathc; i++)
        ok = replay(found.gl_pathv[i]);
    globfree(&found);
    harness_check_reach();
    return ok ? EXIT_SUCCESS : EXIT_FAILURE;
}
