/* Finds the right name nearest to a wrong one. Offer every candidate, then read the hint:
 *
 *     Suggestion suggestion = {.wrong = name};
 *     suggestionOffer(&suggestion, "cutoff");
 *     errorSet(error, "no parameter '%s'%s", name, suggestionHint(&suggestion));
 */
#pragma once

#include <stdbool.h>

enum { LONGEST_SUGGESTION = 64, LONGEST_HINT = 1024 };

typedef struct {
    const char *wrong;
    char best[LONGEST_SUGGESTION]; /* empty while nothing is near enough */
    int distance;
    bool isExplained;
    char hint[LONGEST_HINT];
} Suggestion;

void suggestionOffer(Suggestion *suggestion, const char *candidate);

/* For a name that is spelt right, but is not there for another reason. It becomes the hint. */
void suggestionExplain(Suggestion *suggestion, const char *reason);

/* "; did you mean 'cutoff'?", or "". */
const char *suggestionHint(Suggestion *suggestion);
