#include "core/base/suggest.h"

#include <stdbool.h>
#include <stdio.h>
#include <string.h>

static int smaller(int a, int b) {
    return a < b ? a : b;
}

/* Not tolower(), which depends on the locale. */
static bool sameLetter(char a, char b) {
    bool isLetter = (a | 0x20) >= 'a' && (a | 0x20) <= 'z';
    return a == b || (isLetter && (a | 0x20) == (b | 0x20));
}

/* Insertions, deletions, changes and swaps of neighbours, ignoring case. */
static int editDistance(const char *a, int aLength, const char *b, int bLength) {
    int cost[LONGEST_SUGGESTION][LONGEST_SUGGESTION];
    for (int i = 0; i <= aLength; i++) {
        for (int j = 0; j <= bLength; j++) {
            if (i == 0 || j == 0) {
                cost[i][j] = i + j;
                continue;
            }
            int best = cost[i - 1][j - 1] + !sameLetter(a[i - 1], b[j - 1]);
            best = smaller(best, smaller(cost[i - 1][j], cost[i][j - 1]) + 1);
            if (i > 1 && j > 1 && sameLetter(a[i - 1], b[j - 2]) &&
                sameLetter(a[i - 2], b[j - 1])) {
                best = smaller(best, cost[i - 2][j - 2] + 1);
            }
            cost[i][j] = best;
        }
    }
    return cost[aLength][bLength];
}

void suggestionOffer(Suggestion *suggestion, const char *candidate) {
    int wrongLength = (int)strnlen(suggestion->wrong, LONGEST_SUGGESTION);
    int length = (int)strnlen(candidate, LONGEST_SUGGESTION);
    if (wrongLength == LONGEST_SUGGESTION || length == LONGEST_SUGGESTION) {
        return;
    }
    int distance = editDistance(suggestion->wrong, wrongLength, candidate, length);
    int shorter = smaller(wrongLength, length);
    bool abbreviates = shorter >= 3 && distance == wrongLength + length - 2 * shorter;
    if (distance > 1 + wrongLength / 3 && !abbreviates) {
        return;
    }
    if (abbreviates && length > wrongLength &&
        strncmp(suggestion->wrong, candidate, (size_t)wrongLength) == 0) {
        distance = 1; /* a start that is right is as good as one slip */
    }
    /* Ties go by name, so that the order of the offers never shows. */
    bool nearer = distance < suggestion->distance ||
                  (distance == suggestion->distance && strcmp(candidate, suggestion->best) < 0);
    if (!suggestion->best[0] || nearer) {
        memcpy(suggestion->best, candidate, (size_t)length + 1);
        suggestion->distance = distance;
    }
}

void suggestionExplain(Suggestion *suggestion, const char *reason) {
    snprintf(suggestion->hint, sizeof suggestion->hint, "; %s", reason);
    suggestion->isExplained = true;
}

const char *suggestionHint(Suggestion *suggestion) {
    if (suggestion->isExplained) {
        return suggestion->hint;
    }
    if (!suggestion->best[0]) {
        return "";
    }
    snprintf(suggestion->hint, sizeof suggestion->hint, "; did you mean '%s'?", suggestion->best);
    return suggestion->hint;
}
