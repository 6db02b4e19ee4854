/* Finding a part by what a user typed. */
#include "lib/part.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

enum { LONGEST_NAME = 15, FARTHEST_SUGGESTION = 3 };

/* An ordering code goes on with the speed; what follows that (package, temperature, packing) makes
 * no difference to the model. Automotive parts write 5A for 55. */
uint32_t part_grade_in_name(const struct part *part, const char *name) {
    const char *speed = name + strlen(part->facts.name);
    speed += *speed == '-';
    for (const uint16_t *grade = part->facts.grades_ns; *grade; grade++) {
        char digits[8];
        int length = snprintf(digits, sizeof digits, "%u", *grade);
        bool matches =
            !strncmp(speed, digits, length) || (*grade == 55 && !strncasecmp(speed, "5A", length));
        if (matches && !isdigit((unsigned char)speed[length]))
            return *grade;
    }
    return 0;
}

const vnor_part *vnor_part_find(const char *name) {
    for (const struct part *part = parts; name && part < parts + PART_COUNT; part++) {
        size_t length = strlen(part->facts.name);
        if (!strncasecmp(name, part->facts.name, length) &&
            (!name[length] || part_grade_in_name(part, name)))
            return &part->facts;
    }
    return NULL;
}

static size_t least(size_t a, size_t b) {
    return a < b ? a : b;
}

/* The edit distance from a part's name to the likeliest start of what was typed. */
static size_t distance(const char *typed, const char *name) {
    size_t length = strlen(name), row[LONGEST_NAME + 1], best = length;
    for (size_t j = 0; j <= LONGEST_NAME; j++)
        row[j] = j;
    for (size_t i = 0; typed[i] && i < LONGEST_NAME; i++) {
        size_t diagonal = row[0]++;
        for (size_t j = 1; j <= length; j++) {
            size_t replaced = diagonal + (toupper((unsigned char)typed[i]) != name[j - 1]);
            diagonal = row[j];
            row[j] = least(replaced, least(row[j], row[j - 1]) + 1);
        }
        best = least(best, row[length]);
    }
    return best;
}

const vnor_part *vnor_part_suggest(const char *name) {
    const vnor_part *nearest = NULL;
    size_t best = FARTHEST_SUGGESTION + 1;
    for (const struct part *part = parts; name && part < parts + PART_COUNT; part++) {
        size_t edits = distance(name, part->facts.name);
        if (edits < best)
            best = edits, nearest = &part->facts;
    }
    return nearest;
}
