/* Settings of the process that only affect speed and reproducibility. */
#ifndef REPL_MACHINE_H
#define REPL_MACHINE_H

void machine_prepare(void);

#endif
