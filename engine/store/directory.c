#include "store/directory.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

enum { DIRECTORY_MODE = 0750, DATABASE_MODE = 0640, DAMAGED_FILE_LIMIT = 100 };

static int open_directory(int parent, const char *path) {
    int directory = openat(parent, path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    return directory < 0 ? -errno : directory;
}

/* A file is only as durable as the entries that lead to it. */
static void sync_parent(const char *path) {
    int directory = open_directory(AT_FDCWD, path);
    if (directory < 0)
        return;
    int parent = open_directory(directory, "..");
    if (parent >= 0) {
        fsync(parent);
        close(parent);
    }
    close(directory);
}

static int make_directories(const char *path) {
    char part[PATH_MAX];
    size_t size = strlen(path);
    if (size >= sizeof part)
        return -ENAMETOOLONG;
    for (size_t end = 1; end <= size; end++) {
        if (end < size && path[end] != '/')
            continue;
        memcpy(part, path, end);
        part[end] = '\0';
        if (mkdir(part, DIRECTORY_MODE) == 0)
            sync_parent(part);
        else if (errno != EEXIST)
            return -errno;
    }
    return open_directory(AT_FDCWD, path);
}

/* A command that root runs must not lock the service out of its own state. */
static void give_to_owner(int directory, int file) {
    struct stat status;
    if (geteuid() == 0 && fstat(directory, &status) == 0 && status.st_uid != 0)
        (void)!fchown(file, status.st_uid, status.st_gid);
}

int directory_enter(const char *path) {
    int directory = open_directory(AT_FDCWD, path);
    if (directory == -ENOENT)
        directory = make_directories(path);
    if (directory < 0)
        return directory;
    /* SQLite's own locks cannot cover the renaming of a damaged file. Any other error means a file
     * system without such locks, where SQLite's have to do. */
    for (int waited_ms = 0; flock(directory, LOCK_EX | LOCK_NB) < 0 && errno == EWOULDBLOCK;) {
        if (++waited_ms > DIRECTORY_LOCK_WAIT_MS) {
            close(directory);
            return -EWOULDBLOCK;
        }
        usleep(1000);
    }
    /* SQLite would let everybody read it. */
    int file =
        openat(directory, DATABASE_NAME, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, DATABASE_MODE);
    int error = file < 0 ? errno : 0;
    if (file >= 0) {
        give_to_owner(directory, file);
        close(file);
    }
    if (!error || error == EEXIST)
        return directory;
    close(directory);
    return -error;
}

int directory_set_aside(int directory, char new_name[NAME_MAX]) {
    for (int number = 1; number <= DAMAGED_FILE_LIMIT; number++) {
        (void)snprintf(new_name, NAME_MAX, DATABASE_NAME ".damaged-%d", number);
        if (faccessat(directory, new_name, F_OK, 0) == 0)
            continue;
        if (renameat(directory, DATABASE_NAME, directory, new_name) < 0)
            return errno;
        char journal[NAME_MAX + sizeof "-journal"];
        (void)snprintf(journal, sizeof journal, "%s-journal", new_name);
        (void)renameat(directory, DATABASE_NAME "-journal", directory, journal);
        fsync(directory);
        return 0;
    }
    return EEXIST;
}
