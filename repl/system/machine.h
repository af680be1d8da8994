/* Settings of the process that only affect speed and reproducibility. */
#ifndef REPL_SYSTEM_MACHINE_H
#define REPL_SYSTEM_MACHINE_H

void machine_prepare(void);
/* To be called now and then in long work: gives up threads while other programs need the cores. */
void machine_share_cores(void);

#endif
