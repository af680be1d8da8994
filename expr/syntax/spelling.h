/* Near misses: which known word did the user mean? */
#ifndef EXPR_SYNTAX_SPELLING_H
#define EXPR_SYNTAX_SPELLING_H

/* A longer word is never suggested. This bounds the table of edit distances. */
enum { LONGEST_WORD = 32 };

typedef struct {
    const char *typed;
    char best[LONGEST_WORD + 1]; /* empty while no candidate is close */
    int distance;
} Guess;

void guess_consider(Guess *guess, const char *candidate);
/* "; did you mean 'best'?", or `otherwise`. To be freed. */
char *guess_hint(const Guess *guess, const char *otherwise);

#endif
