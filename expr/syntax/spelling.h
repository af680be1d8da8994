/* Near misses: which known word did the user mean? */
#ifndef EXPR_SYNTAX_SPELLING_H
#define EXPR_SYNTAX_SPELLING_H

typedef struct {
    const char *typed;
    const char *best; /* NULL while no candidate is close */
    int distance;
} Guess;

void guess_consider(Guess *guess, const char *candidate);
/* "; did you mean 'best'?", or `otherwise`. To be freed. */
char *guess_hint(const Guess *guess, const char *otherwise);

#endif
