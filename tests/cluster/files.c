/* Records a program's reads and writes from outside, and may refuse it every lock.
 *
 *   cc -shared -fPIC files.c -o files.so
 *   FILE_LOG=LOG LOCK_ERROR=37 LD_PRELOAD=$PWD/files.so PROGRAM
 *
 * Each call on a file appends a line to LOG: `read` or `write`, the process, the bytes and the path.
 */
#define _GNU_SOURCE
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/syscall.h>
#include <unistd.h>

static ssize_t record(const char *kind, int file, ssize_t bytes) {
    const char *log = getenv("FILE_LOG");
    int error = errno;
    char link[64], path[2048] = "", line[2200];
    snprintf(link, sizeof link, "/proc/self/fd/%d", file);
    if (log && bytes > 0 && readlink(link, path, sizeof path - 1) > 0 && path[0] == '/') {
        int out = open(log, O_WRONLY | O_APPEND | O_CREAT | O_CLOEXEC, 0600);
        int length = snprintf(line, sizeof line, "%s %d %zd %s\n", kind, getpid(), bytes, path);
        syscall(SYS_write, out, line, length);
        close(out);
    }
    errno = error;
    return bytes;
}

ssize_t read(int file, void *into, size_t room) {
    return record("read", file, syscall(SYS_read, file, into, room));
}

ssize_t write(int file, const void *data, size_t bytes) {
    return record("write", file, syscall(SYS_write, file, data, bytes));
}

#define AT(name, kind, call, pointer)                                  \
    ssize_t name(int file, pointer data, size_t bytes, off_t offset) { \
        return record(kind, file, syscall(call, file, data, bytes, offset)); \
    }

AT(pread, "read", SYS_pread64, void *)
AT(pread64, "read", SYS_pread64, void *)
AT(pwrite, "write", SYS_pwrite64, const void *)
AT(pwrite64, "write", SYS_pwrite64, const void *)

int flock(int file, int operation) {
    const char *error = getenv("LOCK_ERROR");
    if (!error) return syscall(SYS_flock, file, operation);
    errno = atoi(error);
    return -1;
}
