#include "repl/system/stop.h"

bool stop_pending(Stop *stop) {
    if (!stop)
        return false;
    if (stop->source.asked && stop->source.asked(stop->source.context))
        stop->pending = true;
    return stop->pending;
}

bool stop_set(Stop *stop, bool pending) {
    bool was_pending = stop_pending(stop);
    stop->pending = pending;
    return was_pending;
}

static bool is_pending(void *stop) {
    return stop_pending(stop);
}

Interrupt stop_as_interrupt(Stop *stop) {
    return (Interrupt){is_pending, stop};
}
