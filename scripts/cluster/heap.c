/* Measures the most heap that a program's own code holds, leaving out what its libraries hold:
 * MPI's buffers grow with the ranks on a node and would hide it. For LD_PRELOAD with glibc.
 *
 * The bytes go into the file that HEAP_PREFIX names, with the MPI rank appended.
 */
#define _GNU_SOURCE
#include <errno.h>
#include <link.h>
#include <malloc.h>
#include <mpi.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>

void *__libc_malloc(size_t), *__libc_calloc(size_t, size_t), *__libc_realloc(void *, size_t);
void *__libc_memalign(size_t, size_t), __libc_free(void *);

static char *code_start, *code_end;
static atomic_long held, peak;

/* The first object is the program. */
static int find_code(struct dl_phdr_info *object, size_t size, void *unused) {
    for (int n = 0; n < object->dlpi_phnum; n++) {
        const ElfW(Phdr) *segment = &object->dlpi_phdr[n];
        if (segment->p_type == PT_LOAD && segment->p_flags & PF_X) {
            code_start = (char *)(object->dlpi_addr + segment->p_vaddr);
            code_end = code_start + segment->p_memsz;
        }
    }
    return 1;
}

__attribute__((constructor)) static void start(void) { dl_iterate_phdr(find_code, NULL); }

static void *book(void *block, long sign, char *caller) {
    if (caller >= code_start && caller < code_end) {
        long now = held += sign * (long)malloc_usable_size(block);
        if (now > peak) peak = now;
    }
    return block;
}

#define BOOK(block, sign) book(block, sign, __builtin_return_address(0))

void *malloc(size_t size) { return BOOK(__libc_malloc(size), 1); }
void *calloc(size_t count, size_t size) { return BOOK(__libc_calloc(count, size), 1); }
void *realloc(void *old, size_t size) { return BOOK(__libc_realloc(BOOK(old, -1), size), 1); }
void free(void *block) { __libc_free(BOOK(block, -1)); }

int posix_memalign(void **block, size_t alignment, size_t size) {
    return (*block = BOOK(__libc_memalign(alignment, size), 1)) ? 0 : ENOMEM;
}

int MPI_Finalize(void) {
    char path[4096];
    int rank;
    PMPI_Comm_rank(MPI_COMM_WORLD, &rank);
    snprintf(path, sizeof path, "%s%d", getenv("HEAP_PREFIX"), rank);
    FILE *file = fopen(path, "w");
    if (file) {
        fprintf(file, "%ld\n", (long)peak);
        fclose(file);
    }
    return PMPI_Finalize();
}
