/* Ctrl-C for work that must say where it stopped. */
#pragma once

#include <signal.h>

/* From now on SIGINT, SIGTERM and SIGHUP only set the flag, unless they were being ignored. */
const volatile sig_atomic_t *interruption_catch(void);
