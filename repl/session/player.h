/* A solver at work on an instance. Kinks are solved through hidden variables and constraints; the
   records that a player hands out describe the problem as it was typed. */
#ifndef REPL_SESSION_PLAYER_H
#define REPL_SESSION_PLAYER_H

#include "repl/session/allowed.h"

typedef struct {
    const Instance *instance;
    Solver *solver;
    bool constrained;    /* it solves the instance's smooth form */
    int k;               /* trials made */
    guint changes;       /* of settings, applied */
    const Trial *trial;  /* the last one, while it is valid */
    struct Typed *typed; /* the records over again, if anything is hidden */
} Player;

/* Can these settings take over from those that this player began with? */
bool player_allows(const Player *player, const Settings *settings, Fault *fault);

void player_start(Player *player, const Instance *instance, const double *start, Settings settings);
void player_clear(Player *player);
void player_configure(Player *player, Settings settings);
/* NULL if the run is over. */
const Trial *player_step(Player *player);
Result player_result(const Player *player);

#endif
