#include "client/cli/frame/suggest.h"

#include "client/cli/frame/problem.h"
#include "lib/base/edit_distance.h"

#include <string.h>

void suggestion_offer(struct suggestion *suggestion, const char *candidate) {
    size_t typed_length = strlen(suggestion->typed), length = strlen(candidate);
    if (typed_length > MAX_EDITED_LENGTH || length > MAX_EDITED_LENGTH)
        return;
    size_t distance = edit_distance(suggestion->typed, typed_length, candidate, length, 1);
    bool begins = typed_length >= 3 && !strncasecmp(suggestion->typed, candidate, typed_length);
    bool near = begins || distance <= min_u64(3, (typed_length + 1) / 3);
    if (near && (!suggestion->best[0] || distance < suggestion->distance)) {
        memcpy(suggestion->best, candidate, length + 1);
        suggestion->distance = distance;
    }
}

void suggestion_append(const struct suggestion *suggestion, const char *prefix) {
    if (suggestion->best[0])
        problem_append(" (did you mean '%s%s'?)", prefix, suggestion->best);
}
