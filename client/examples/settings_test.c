/*
 * The two halves of a power-cut test of the settings store:
 *
 *     vnor sweep NAME --record 'settings run' --check 'settings check'
 *
 * `run` makes a series of changes, and marks each before it begins and when the store has
 * acknowledged it. `check` gets the marks from before the cut, and holds the store to them.
 */
#include "board_vnor.h"
#include "settings.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { CHANGES = 17, CHANGED_KEYS = 3, BOOT_COUNT_KEY = 3 };

static void mark(const char *verb, unsigned key, unsigned value) {
    char text[40];
    snprintf(text, sizeof text, "%s %u to %u", verb, key, value);
    must(vnor_mark(board_chip(), text));
}

static bool run(void) {
    for (unsigned change = 0; change < CHANGES; change++) {
        unsigned key = change % CHANGED_KEYS, value = 1000 + change;
        mark("setting", key, value);
        if (!settings_set(key, value))
            return false;
        mark("set", key, value);
    }
    return true;
}

/* A change that was acknowledged must be there. One that was under way may be there or not. */
static bool keeps_promise(const vnor_mark_list *marks, unsigned key) {
    unsigned old = SETTING_UNSET, new = SETTING_UNSET, marked_key, value;
    for (size_t i = 0; i < marks->count; i++) {
        if (sscanf(marks->items[i], "setting %u to %u", &marked_key, &value) == 2 &&
            marked_key == key)
            new = value;
        if (sscanf(marks->items[i], "set %u to %u", &marked_key, &value) == 2 && marked_key == key)
            old = value;
    }
    value = settings_get(key);
    if (value != old && value != new)
        printf("setting %u is %u, but should be %u or %u\n", key, value, old, new);
    return value == old || value == new;
}

static bool keeps_promises(void) {
    vnor_mark_list *marks;
    must(vnor_get_marks(board_chip(), &marks));
    bool is_kept = true;
    for (unsigned key = 0; is_kept && key < CHANGED_KEYS; key++)
        is_kept = keeps_promise(marks, key);
    vnor_free(marks);
    return is_kept;
}

static void reboot(void) {
    must(vnor_set_power(board_chip(), false));
    must(vnor_set_power(board_chip(), true));
    must(vnor_wait_ready(board_chip()));
    settings_load();
}

/* The store must also go on working, and keep a new change through the next power cycle. That
 * change is the recovery that `--depth 2` cuts. */
static bool check(void) {
    uint16_t boots = settings_get(BOOT_COUNT_KEY) + 1;
    if (!keeps_promises())
        return false;
    bool is_stored = settings_set(BOOT_COUNT_KEY, boots);
    reboot();
    if (!is_stored || settings_get(BOOT_COUNT_KEY) != boots) {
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
    if (!is_run)
        must(vnor_sweep_serve());
    settings_load();
    return (is_run ? run() : check()) ? EXIT_SUCCESS : EXIT_FAILURE;
}
