/* What to type instead, for the habits of other languages. Advice is given only where it leads
   to what was meant: no advice is better than a wrong problem. */
#ifndef EXPR_SYNTAX_ADVICE_H
#define EXPR_SYNTAX_ADVICE_H

#include "expr/syntax/definitions.h"

/* These fail, with advice. */
bool refuse_character(Span character, Fault *fault);
bool refuse_unknown_function(const Definitions *definitions, const Node *call, Fault *fault);

/* These give NULL if they have none. */
/* On the next token, which was not expected. */
const char *advice_on_token(const Parser *parser);
/* On a function or a statement of another language. */
const char *advice_on_word(const char *word);

#endif
