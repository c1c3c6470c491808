/* The modes of the terminal on standard input, which must be put back however the process ends. */
#pragma once

/* Notes the present modes. Until modes_release, a signal that ends the process restores them. */
void modes_hold(void);
void modes_release(void);

/* Puts held modes back, and else does nothing. Safe in a signal handler. */
void modes_restore(void);

/* Makes Ctrl-Z a key like any other, so that its reader can tidy up before it stops. */
void modes_read_suspend_key(void);

/* Does what Ctrl-Z does, with the held modes in force while the process is stopped. */
void modes_suspend(void);
