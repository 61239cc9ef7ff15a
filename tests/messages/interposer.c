/* Records a program's MPI calls from outside, through MPI's profiling interface.
 *
 *   mpicc -shared -fPIC interposer.c -o interposer.so
 *   TRACE_DIRECTORY=DIR mpirun -n 4 env LD_PRELOAD=$PWD/interposer.so PROGRAM
 *
 * Each rank writes DIR/RANK.trace, a line a call after the line `trace 1`:
 *
 *   send PEER TAG BYTES, blocking-send PEER TAG BYTES, receive PEER TAG BYTES, collective NAME
 *
 * With PLANT_BARRIER_EVERY=N, every Nth send with tag 0 is preceded by a barrier. All ranks must
 * then send equally many.
 */
#include <mpi.h>
#include <stdio.h>
#include <stdlib.h>

static FILE *trace(void) {
    static FILE *file;
    if (!file) {
        const char *directory = getenv("TRACE_DIRECTORY");
        char path[4096];
        int rank;
        PMPI_Comm_rank(MPI_COMM_WORLD, &rank);
        snprintf(path, sizeof path, "%s/%d.trace", directory ? directory : ".", rank);
        if (!(file = fopen(path, "w"))) {
            perror(path);
            PMPI_Abort(MPI_COMM_WORLD, 1);
        }
        fputs("trace 1\n", file);
    }
    return file;
}

static void record(const char *kind, int peer, int tag, int count, MPI_Datatype type) {
    int size;
    PMPI_Type_size(type, &size);
    fprintf(trace(), "%s %d %d %lld\n", kind, peer, tag, (long long)count * size);
}

static void plant_barrier_if_due(int tag) {
    static long sends;
    const char *every = getenv("PLANT_BARRIER_EVERY");
    if (every && tag == 0 && ++sends % atol(every) == 0) MPI_Barrier(MPI_COMM_WORLD);
}

#define MESSAGE const void *data, int count, MPI_Datatype type, int peer, int tag, MPI_Comm comm
#define SENDS(blocking, immediate)                                       \
    int MPI_##blocking(MESSAGE) {                                        \
        record("blocking-send", peer, tag, count, type);                 \
        return PMPI_##blocking(data, count, type, peer, tag, comm);      \
    }                                                                    \
    int MPI_##immediate(MESSAGE, MPI_Request *r) {                       \
        plant_barrier_if_due(tag);                                       \
        record("send", peer, tag, count, type);                          \
        return PMPI_##immediate(data, count, type, peer, tag, comm, r);  \
    }

SENDS(Send, Isend)
SENDS(Bsend, Ibsend)
SENDS(Rsend, Irsend)
SENDS(Ssend, Issend)

int MPI_Sendrecv(const void *data, int count, MPI_Datatype type, int peer, int tag, void *into,
                 int room, MPI_Datatype wanted, int from, int mark, MPI_Comm comm, MPI_Status *s) {
    record("blocking-send", peer, tag, count, type);
    record("receive", from, mark, room, wanted);
    return PMPI_Sendrecv(data, count, type, peer, tag, into, room, wanted, from, mark, comm, s);
}

int MPI_Recv(void *into, int room, MPI_Datatype type, int peer, int tag, MPI_Comm comm,
             MPI_Status *status) {
    record("receive", peer, tag, room, type);
    return PMPI_Recv(into, room, type, peer, tag, comm, status);
}

int MPI_Irecv(void *into, int room, MPI_Datatype type, int peer, int tag, MPI_Comm comm,
              MPI_Request *request) {
    record("receive", peer, tag, room, type);
    return PMPI_Irecv(into, room, type, peer, tag, comm, request);
}

int MPI_Mrecv(void *into, int room, MPI_Datatype type, MPI_Message *message, MPI_Status *status) {
    MPI_Status own;
    int result = PMPI_Mrecv(into, room, type, message, &own);
    record("receive", own.MPI_SOURCE, own.MPI_TAG, room, type);
    if (status != MPI_STATUS_IGNORE) *status = own;
    return result;
}

#define LIST(...) __VA_ARGS__
#define COLLECTIVE(name, parameters, arguments)   \
    int MPI_##name parameters {                   \
        fputs("collective " #name "\n", trace()); \
        return PMPI_##name arguments;             \
    }
#define BOTH(blocking, immediate, parameters, arguments)                             \
    COLLECTIVE(blocking, (LIST parameters, MPI_Comm comm), (LIST arguments, comm))   \
    COLLECTIVE(immediate, (LIST parameters, MPI_Comm comm, MPI_Request *request),    \
               (LIST arguments, comm, request))

/* The sent and the received side: in equal parts, or in parts of varying size. */
#define OUT const void *a, int b, MPI_Datatype c
#define OUT_V const void *a, const int b[], const int v[], MPI_Datatype c
#define IN void *d, int e, MPI_Datatype f
#define IN_V void *d, const int e[], const int w[], MPI_Datatype f
#define REDUCTION const void *a, void *b, int c, MPI_Datatype d, MPI_Op e

COLLECTIVE(Barrier, (MPI_Comm comm), (comm))
COLLECTIVE(Ibarrier, (MPI_Comm comm, MPI_Request *request), (comm, request))
BOTH(Bcast, Ibcast, (IN, int root), (d, e, f, root))
BOTH(Reduce, Ireduce, (REDUCTION, int root), (a, b, c, d, e, root))
BOTH(Allreduce, Iallreduce, (REDUCTION), (a, b, c, d, e))
BOTH(Scan, Iscan, (REDUCTION), (a, b, c, d, e))
BOTH(Exscan, Iexscan, (REDUCTION), (a, b, c, d, e))
BOTH(Reduce_scatter_block, Ireduce_scatter_block, (REDUCTION), (a, b, c, d, e))
BOTH(Reduce_scatter, Ireduce_scatter,
     (const void *a, void *b, const int c[], MPI_Datatype d, MPI_Op e), (a, b, c, d, e))
BOTH(Gather, Igather, (OUT, IN, int root), (a, b, c, d, e, f, root))
BOTH(Gatherv, Igatherv, (OUT, IN_V, int root), (a, b, c, d, e, w, f, root))
BOTH(Scatter, Iscatter, (OUT, IN, int root), (a, b, c, d, e, f, root))
BOTH(Scatterv, Iscatterv, (OUT_V, IN, int root), (a, b, v, c, d, e, f, root))
BOTH(Allgather, Iallgather, (OUT, IN), (a, b, c, d, e, f))
BOTH(Allgatherv, Iallgatherv, (OUT, IN_V), (a, b, c, d, e, w, f))
BOTH(Alltoall, Ialltoall, (OUT, IN), (a, b, c, d, e, f))
BOTH(Alltoallv, Ialltoallv, (OUT_V, IN_V), (a, b, v, c, d, e, w, f))
COLLECTIVE(Comm_dup, (MPI_Comm a, MPI_Comm *b), (a, b))
COLLECTIVE(Comm_create, (MPI_Comm a, MPI_Group b, MPI_Comm *c), (a, b, c))
COLLECTIVE(Comm_split, (MPI_Comm a, int b, int c, MPI_Comm *d), (a, b, c, d))
COLLECTIVE(Comm_split_type, (MPI_Comm a, int b, int c, MPI_Info d, MPI_Comm *e), (a, b, c, d, e))
COLLECTIVE(File_open, (MPI_Comm a, const char *b, int c, MPI_Info d, MPI_File *e), (a, b, c, d, e))
COLLECTIVE(Win_fence, (int a, MPI_Win b), (a, b))
