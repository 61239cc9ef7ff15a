/* Bytes a second that so many threads read and write, updating 1 GiB in place: the best of five. */
#include <omp.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>

int main(int count, char **words) {
    const long length = 1L << 27;
    double *values = aligned_alloc(1 << 21, length * sizeof *values), best = 0;
    if (count != 2 || !values) return 1;
    madvise(values, length * sizeof *values, MADV_HUGEPAGE);
    omp_set_num_threads(atoi(words[1]));
#pragma omp parallel for
    for (long n = 0; n < length; n++) values[n] = 1;
    for (int round = 0; round < 5; round++) {
        double start = omp_get_wtime();
#pragma omp parallel for
        for (long n = 0; n < length; n++) values[n] = 0.5 * values[n] + 1;
        double rate = 2 * length * sizeof *values / (omp_get_wtime() - start);
        if (rate > best) best = rate;
    }
    printf("%g\n", best);
    return values[length / 2] < 1;
}
