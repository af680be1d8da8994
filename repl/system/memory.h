/* Living within the limits that ulimit -v and -d set. */
#ifndef REPL_SYSTEM_MEMORY_H
#define REPL_SYSTEM_MEMORY_H

/* Takes at once what cannot be refused later, and makes any other shortage end the program with
   a message and the exit status 2. With no limit, it tunes the heap for speed. */
void memory_prepare(void);
/* In bytes: the limit, and the part of it that is left for problems. Infinite if none is set. */
double memory_limit(void);
double memory_room(void);

#endif
