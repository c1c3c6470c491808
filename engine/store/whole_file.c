#include "store/whole_file.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

enum { CHUNK_SIZE = 16 * 1024 };

static int read_open(int file, size_t limit, char stamp[FILE_STAMP_SIZE], struct blob *bytes) {
    struct stat status;
    char before[FILE_STAMP_SIZE];
    if (fstat(file, &status) < 0)
        return errno;
    if (!S_ISREG(status.st_mode))
        return S_ISDIR(status.st_mode) ? EISDIR : EINVAL;
    memcpy(before, stamp, FILE_STAMP_SIZE);
    (void)snprintf(stamp, FILE_STAMP_SIZE, "%llu %lld %lld.%ld %lld.%ld",
                   (unsigned long long)status.st_ino, (long long)status.st_size,
                   (long long)status.st_mtim.tv_sec, (long)status.st_mtim.tv_nsec,
                   (long long)status.st_ctim.tv_sec, (long)status.st_ctim.tv_nsec);
    while (strcmp(before, stamp) != 0 && bytes->size < limit) {
        uint8_t chunk[CHUNK_SIZE];
        size_t room = limit - bytes->size;
        ssize_t size = read(file, chunk, room < sizeof chunk ? room : sizeof chunk);
        if (size == 0 || (size < 0 && errno != EINTR))
            return size == 0 ? 0 : errno;
        if (size > 0 && !blob_append(bytes, bytes_of(chunk, (size_t)size), limit))
            return ENOMEM;
    }
    return 0;
}

int whole_file_read(const char *path, size_t limit, char stamp[FILE_STAMP_SIZE],
                    struct blob *bytes) {
    int file = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK | O_NOCTTY);
    if (file < 0)
        return errno;
    int error = read_open(file, limit, stamp, bytes);
    close(file);
    return error;
}

static int write_open(int file, struct bytes bytes) {
    while (bytes.size > 0) {
        ssize_t size = write(file, bytes.at, bytes.size);
        if (size < 0 && errno != EINTR)
            return errno;
        bytes = bytes_after(bytes, size < 0 ? 0 : (size_t)size);
    }
    return fsync(file) < 0 ? errno : 0;
}

int whole_file_replace(const char *path, struct bytes bytes) {
    char draft[PATH_MAX];
    if (snprintf(draft, sizeof draft, "%s.new", path) >= (int)sizeof draft)
        return ENAMETOOLONG;
    char *slash = strrchr(draft, '/');
    if (slash) {
        *slash = '\0';
        (void)mkdir(draft, 0750); /* Opening the file tells of a failure. */
        *slash = '/';
    }
    int file = open(draft, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC | O_NOFOLLOW, 0640);
    if (file < 0)
        return errno;
    int error = write_open(file, bytes);
    if (close(file) < 0 && error == 0)
        error = errno;
    if (error == 0 && rename(draft, path) < 0)
        error = errno;
    if (error != 0)
        unlink(draft);
    return error;
}
