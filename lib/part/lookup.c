/* Finding a part by what a user typed. */
#include "lib/base/edit_distance.h"
#include "lib/part/part.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

enum { LONGEST_NAME = 15, FARTHEST_SUGGESTION = 3 };

/* An ordering code goes on with the speed; what follows that (package, temperature, packing) makes
 * no difference to the model. Automotive parts write 5A for 55. */
uint32_t part_grade_in_name(const struct part *part, const char *name) {
    const char *speed = name + strlen(part->info.name);
    speed += *speed == '-';
    for (const uint16_t *grade = part->info.grades_ns; *grade; grade++) {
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
        size_t length = strlen(part->info.name);
        if (!strncasecmp(name, part->info.name, length) &&
            (!name[length] || part_grade_in_name(part, name)))
            return &part->info;
    }
    return NULL;
}

/* An ordering code may follow the name, so the start of the text that comes nearest counts. */
static size_t distance(const char *typed, const char *name) {
    size_t best = strlen(name);
    for (size_t length = 1; length <= LONGEST_NAME && typed[length - 1]; length++)
        best = min_u64(best, edit_distance(typed, length, name, strlen(name), 2));
    return best;
}

const vnor_part *vnor_part_suggest(const char *name) {
    const vnor_part *nearest = NULL;
    size_t best = FARTHEST_SUGGESTION + 1;
    for (const struct part *part = parts; name && part < parts + PART_COUNT; part++) {
        size_t edits = distance(name, part->info.name);
        if (edits < best)
            best = edits, nearest = &part->info;
    }
    return nearest;
}
