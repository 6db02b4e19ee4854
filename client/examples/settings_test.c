/*
 * The two halves of a power-cut test of the settings store:
 *
 *     vnor sweep NAME --run 'settings run' --check 'settings check'
 *
 * `run` makes a fixed series of changes. After each it notes in a file, which power cuts do not
 * reach, that the store has acknowledged it. `check` verifies that none of those is lost.
 */
#include "settings.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { CHANGES = 17, CHANGED_KEYS = 3, BOOT_COUNT_KEY = 3 };

static FILE *open_notes(const char *mode) {
    char path[4096];
    const char *folder = getenv("VNOR_SWEEP_DIR");
    snprintf(path, sizeof path, "%s/acknowledged", folder ? folder : ".");
    return fopen(path, mode);
}

/* Returns the value that a key has after the first `changes` changes. */
static uint16_t value_after(unsigned changes, unsigned key) {
    while (changes-- > 0)
        if (changes % CHANGED_KEYS == key)
            return 1000 + changes;
    return SETTING_UNSET;
}

static bool run(void) {
    FILE *notes = open_notes("w");
    if (!notes) {
        perror("cannot write the notes");
        return false;
    }
    unsigned done = 0;
    for (; done < CHANGES; done++) {
        unsigned key = done % CHANGED_KEYS;
        if (!settings_set(key, value_after(done + 1, key)))
            break;
        fputc('.', notes);
        fflush(notes);
    }
    fclose(notes);
    return done == CHANGES;
}

static unsigned acknowledged_changes(void) {
    unsigned count = 0;
    FILE *notes = open_notes("r");
    if (!notes)
        return 0;
    while (fgetc(notes) != EOF)
        count++;
    fclose(notes);
    return count;
}

/* The change that was under way may have been made or not; all before it must have been. */
static bool keeps_promises(void) {
    unsigned changes = acknowledged_changes();
    for (unsigned key = 0; key < CHANGED_KEYS; key++) {
        uint16_t value = settings_get(key), old = value_after(changes, key);
        uint16_t new = value_after(changes + 1, key);
        if (value != old && value != new) {
            printf("setting %u is %u, but should be %u or %u\n", key, value, old, new);
            return false;
        }
    }
    return true;
}

/* The store must also go on working. This is the recovery that `--depth 2` cuts. */
static bool check(void) {
    uint16_t boots = settings_get(BOOT_COUNT_KEY) + 1;
    if (!keeps_promises())
        return false;
    bool stored = settings_set(BOOT_COUNT_KEY, boots);
    settings_load();
    if (!stored || settings_get(BOOT_COUNT_KEY) != boots) {
        puts("the store takes no more changes");
        return false;
    }
    return keeps_promises();
}

int main(int count, char **arguments) {
    bool is_run = count == 2 && strcmp(arguments[1], "run") == 0;
    if (!is_run && (count != 2 || strcmp(arguments[1], "check") != 0)) {
        fprintf(stderr, "usage: %s run|check\n", arguments[0]);
        return 2;
    }
    settings_load();
    return (is_run ? run() : check()) ? EXIT_SUCCESS : EXIT_FAILURE;
}
