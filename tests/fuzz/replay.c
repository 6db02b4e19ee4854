/* Stands in for libFuzzer: runs each file that it is given, and then seeded mutations of it. */
#include "tests/fuzz/fuzz.h"

#include <string.h>

enum { MAX_INPUT = 1 << 16, MUTANTS = 200 };

/* Runs an exactly sized copy of the input, so that a sanitizer sees any access past its end. */
static void run(const uint8_t *bytes, size_t size) {
    uint8_t *copy = malloc(size ? size : 1);
    REQUIRE(copy);
    LLVMFuzzerTestOneInput(memcpy(copy, bytes, size), size);
    free(copy);
}

/* Flips a bit, sets a byte, or drops or repeats a stretch. Returns the new size. */
static size_t mutate(uint8_t *bytes, size_t size, unsigned short random[3]) {
    if (size == 0)
        return 0;
    size_t at = nrand48(random) % size, stretch = 1 + nrand48(random) % (size - at);
    long choice = nrand48(random) % 6;
    if (choice == 0) {
        memmove(bytes + at, bytes + at + stretch, size - at - stretch);
        return size - stretch;
    }
    if (choice == 1 && size + stretch <= MAX_INPUT) {
        memmove(bytes + at + stretch, bytes + at, size - at);
        return size + stretch;
    }
    bytes[at] ^= choice % 2 ? nrand48(random) : 1 << nrand48(random) % 8;
    return size;
}

static void replay(const char *path) {
    static uint8_t input[MAX_INPUT], mutant[MAX_INPUT];
    FILE *file = fopen(path, "rb");
    REQUIRE(file);
    size_t size = fread(input, 1, sizeof input, file);
    REQUIRE(feof(file));
    fclose(file);

    fprintf(stderr, "%s\n", path);
    run(input, size);
    unsigned short random[3] = {1, 2, 3};
    for (int i = 0; i < MUTANTS; i++) {
        size_t mutant_size = size;
        memcpy(mutant, input, size);
        for (int changes = 1 + i % 4; changes > 0; changes--)
            mutant_size = mutate(mutant, mutant_size, random);
        run(mutant, mutant_size);
    }
}

int main(int count, char **paths) {
    REQUIRE(count > 1);
    for (int i = 1; i < count; i++)
        replay(paths[i]);
    return 0;
}
