/* Finds the word that a mistyped one may have meant. */
#ifndef CLI_SUGGEST_H
#define CLI_SUGGEST_H

#include <stddef.h>

/* Start from `{typed}`, and offer each candidate. */
struct suggestion {
    const char *typed;
    char best[80]; /* empty while nothing is near */
    size_t distance;
};

void suggestion_offer(struct suggestion *suggestion, const char *candidate);
/* Adds " (did you mean 'PREFIXBEST'?)" to the problem's sentence, if anything was near. */
void suggestion_append(const struct suggestion *suggestion, const char *prefix);

#endif
