/* Names become parts of file names, so they hold no '/', start with no '.' and have no '@'. */
#include "store/store.h"

#include <string.h>

#define FIRST_CHARACTERS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_"

/* The start of a bad name, fit for a terminal and a log. */
static void make_printable(char shown[MAX_NAME + 1], const char *name) {
    size_t length = strnlen(name, MAX_NAME);
    for (size_t i = 0; i < length; i++)
        shown[i] = name[i] >= ' ' && name[i] <= '~' ? name[i] : '?';
    shown[length] = '\0';
}

vnor_status store_check_name(const char *what, const char *name, struct error *error) {
    size_t length = strspn(name, FIRST_CHARACTERS ".-");
    if (strspn(name, FIRST_CHARACTERS) > 0 && name[length] == '\0' && length <= MAX_NAME)
        return VNOR_OK;

    char shown[MAX_NAME + 1];
    make_printable(shown, name);
    return fail(error, VNOR_E_INVALID,
                "'%s%s' is not a valid %s name: use 1 to %d letters, digits, '_', '-' or '.', "
                "and start with neither '-' nor '.'",
                shown, strlen(name) > MAX_NAME ? "..." : "", what, MAX_NAME);
}
