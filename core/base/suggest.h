/* Finds the right name nearest to a wrong one. Offer every candidate, then read the hint:
 *
 *     Suggestion suggestion = {.wrong = name};
 *     suggestionOffer(&suggestion, "cutoff");
 *     errorSet(error, "no parameter '%s'%s", name, suggestionHint(&suggestion));
 */
#pragma once

enum { LONGEST_SUGGESTION = 64 };

typedef struct {
    const char *wrong;
    char best[LONGEST_SUGGESTION]; /* empty while nothing is near enough */
    int distance;
    char hint[LONGEST_SUGGESTION + 32];
} Suggestion;

void suggestionOffer(Suggestion *suggestion, const char *candidate);

/* "; did you mean 'cutoff'?", or "". */
const char *suggestionHint(Suggestion *suggestion);
