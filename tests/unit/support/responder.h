/* The far end of the rig's link. rig.h says how to script it. */
#pragma once

#include "support/rig.h"

/* Returns the near end. In a session, answers that are still to come end with their connection. */
struct link *responder_start(bool is_session);
void responder_stop(void);
